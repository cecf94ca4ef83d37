// Holds the page's scripts to the oldest browsers that it supports. Biome checks all else.
//
// A method cannot be told from its name alone, so a name is refused when some part of JavaScript or
// of the web has it, and no part that these browsers have. The facts are MDN's.

import data from "@mdn/browser-compat-data" with { type: "json" };

const OLDEST = { safari_ios: 15.4, chrome: 103 }; // Chromium 103 is that of OBS 28.

// The page asks for these before it uses them.
const ASKED_FOR = ["audioSession", "outputLatency", "requestMIDIAccess", "wakeLock"];
// The page's own objects have these, and newer parts of the web happen to.
const OWN = ["connection", "number", "take"];

function isSupported({ __compat }) {
  return Object.entries(OLDEST).every(([browser, oldest]) =>
    [__compat.support[browser] ?? []].flat().some((entry) => {
      const added = Number.parseFloat(String(entry.version_added).replace("≤", ""));
      return added <= oldest && !(entry.flags || entry.prefix || entry.alternative_name);
    }),
  );
}

const parts = Object.entries({ ...data.api, ...data.javascript.builtins });
const members = parts
  .filter(([, part]) => part.__compat && isSupported(part))
  .flatMap(([, part]) => Object.entries(part).filter(([, member]) => member.__compat))
  .map(([name, member]) => [name.replace(/_static$/, ""), isSupported(member)]);
const known = new Set(members.filter(([, isKnown]) => isKnown).map(([name]) => name));
const tooNew = new Set(members.map(([name]) => name).filter((name) => !known.has(name)));
const newGlobals = [...parts, ...Object.entries(data.api.Window)]
  .filter(([name, part]) => part.__compat && !isSupported(part) && !known.has(name))
  .map(([name]) => name);
const message = "Safari 15.4 or the Chromium of OBS 28 does not have it.";

export default [
  { ignores: ["realtime/web/vendor/"] },
  {
    languageOptions: { ecmaVersion: 2022 },
    rules: {
      "no-restricted-globals": [
        "error",
        ...[...new Set(newGlobals)].map((name) => ({ name, message })),
      ],
      "no-restricted-properties": [
        "error",
        ...[...tooNew]
          .filter((name) => ![...ASKED_FOR, ...OWN].includes(name))
          .map((property) => ({ property, message })),
      ],
      // What ECMAScript 2022 has, and Safari only from 16.4.
      "no-restricted-syntax": [
        "error",
        { selector: "StaticBlock", message },
        { selector: "Literal[regex.pattern=/\\(\\?<[=!]/]", message },
      ],
    },
  },
];
