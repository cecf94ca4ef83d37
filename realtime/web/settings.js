// The viewer's choices: from the URL if it has them, or else as remembered, or else the defaults.

const STORE = "midispell";

/** For each setting, its values and what the page calls them. */
export const CHOICES = {
  view: { staff: "Running staff", score: "Score", lead: "Lead sheet" },
  names: {
    english: "English",
    german: "German",
    dutch: "Dutch",
    french: "Do Ré Mi",
    italian: "Do Re Mi",
    movable: "Movable do",
    "movable-la": "Movable do, la minor",
    degrees: "Scale degrees",
  },
  middle: { C3: "C3", C4: "C4", C5: "C5", none: "No octaves" },
  staff: { grand: "Grand staff", treble: "Treble", alto: "Alto", tenor: "Tenor", bass: "Bass" },
  transpose: {
    none: "Concert pitch",
    Bb: "B♭",
    tenor: "B♭ tenor sax",
    Eb: "E♭",
    F: "F",
    octave: "Guitar or bass",
  },
  keys: { 25: "25", 37: "37", 49: "49", 61: "61", 76: "76", 88: "88", auto: "As many as fit" },
  theme: { auto: "Automatic", light: "Light", dark: "Dark" },
};

/** Each of these is `on` or `off`. */
export const SWITCHES = {
  symbols: "Chords over the staff",
  numerals: "Numerals",
  labels: "Names beside the notes",
  last: "The last chord",
};

/** The setting `panels` is a list of these. */
export const PANELS = {
  names: "Names",
  chord: "Chord",
  key: "Key",
  staff: "Staff",
  keyboard: "Keyboard",
};

export const DEFAULTS = {
  view: "staff",
  names: "english",
  middle: "C4",
  staff: "grand",
  transpose: "none",
  keys: "auto",
  theme: "auto",
  symbols: null,
  numerals: "on",
  labels: "off",
  last: "on",
  panels: Object.keys(PANELS),
};

export class Settings {
  #onChange;

  /** `onMistake` is told of each value in the URL that means nothing. */
  constructor(onChange, onMistake) {
    const query = new URLSearchParams(location.search);
    this.#onChange = onChange;
    this.overlay = query.has("overlay") && !["0", "false"].includes(query.get("overlay"));
    // An overlay's address says everything, so that it looks the same in any browser.
    const stored = this.overlay ? {} : remembered();
    for (const [name, choices] of Object.entries({ ...CHOICES, ...SWITCHES, panels: PANELS })) {
      const values = name in SWITCHES ? ["on", "off"] : Object.keys(choices);
      const read = name === "panels" ? someOf : oneOf;
      const given = read(query.get(name), values);
      if (query.has(name) && !given) {
        onMistake(`The address has ${name}=${query.get(name)}. Use ${values.join(", ")}.`);
      }
      this[name] = given ?? read(stored[name], values) ?? DEFAULTS[name];
    }
  }

  /** Unless they are asked for, chords leave the staff with their panel, as for ear training. */
  shows(name) {
    return this[name] === null ? this.panels.includes("chord") : this[name] === "on";
  }

  /** Stand in for a default. It is not remembered, and an overlay's address says everything. */
  suggest(name, value) {
    const isChosen = new URLSearchParams(location.search).has(name) || name in remembered();
    if (!isChosen && !this.overlay) this[name] = value;
  }

  choose(name, value) {
    this[name] = value;
    remember({ ...remembered(), [name]: String(value) });
    // Left in the address, the old value would come back with the next reload.
    const url = new URL(location.href);
    url.searchParams.delete(name);
    history.replaceState(null, "", url);
    this.#onChange();
  }
}

function oneOf(text, values) {
  return values.find((value) => value.toLowerCase() === String(text).trim().toLowerCase());
}

function someOf(text, values) {
  const chosen = String(text)
    .split(",")
    .map((part) => oneOf(part, values));
  return chosen.every(Boolean) ? chosen : undefined;
}

// A browser may forbid storage. The settings then last as long as the page.
function remembered() {
  try {
    return { ...JSON.parse(localStorage.getItem(STORE)) };
  } catch {
    return {};
  }
}

function remember(settings) {
  try {
    localStorage.setItem(STORE, JSON.stringify(settings));
  } catch {}
}
