// The computer's keys as a piano. They go by place, so any layout has the same shape.

const ROW = [..."AWSEDFTGYHUJKOLP"].map((letter) => `Key${letter}`).concat("Semicolon");

export function listenToComputerKeys(player) {
  const actions = {
    KeyZ: () => player.moveOctave(-1),
    KeyX: () => player.moveOctave(1),
    KeyB: () => player.tap(),
    Space: () => player.setPedal(true),
  };
  for (const [semitones, code] of ROW.entries()) {
    actions[code] = () => player.put(code, player.firstKey + semitones);
  }

  addEventListener("keydown", (event) => {
    // macOS reports no key-up while Command is down.
    if (event.key === "Meta") player.letGo();
    if (!actions[event.code] || isForSomethingElse(event)) return;
    event.preventDefault();
    if (!event.repeat) actions[event.code]();
  });
  addEventListener("keyup", ({ code }) => {
    if (code === "Space") player.setPedal(false);
    else player.put(code, null);
  });
  // A button that kept the focus after a click would take the space bar from the pedal.
  addEventListener("click", ({ detail }) => {
    if (detail > 0 && document.activeElement.matches("main button, header button")) {
      document.activeElement.blur();
    }
  });
}

function isForSomethingElse({ ctrlKey, metaKey, altKey, code, target }) {
  const controls = code === "Space" ? "button, input, select" : "select, .field input";
  return ctrlKey || metaKey || altKey || target.matches(`textarea, .title, ${controls}`);
}
