// Words on the staff. A lettering has a `width`, its plain `text`, and `runs` of one font each.

import { ANY_SIGN } from "../naming.js";

// Bravura's signs are cut for a staff. Beside letters each needs a size and a rise, in ems.
const SIGNS = { "♭": [1.14, 0.22], "𝄫": [1.14, 0.22], "𝄪": [1.36, 0.35] };
const OTHER_SIGN = [1, 0.39];
const SIGN_AIR = 0.07;

const STYLES = {
  root: { size: 17, font: "620 17px Inter" },
  suffix: { size: 13, font: "540 13px Inter" },
  label: { size: 9, font: "620 9px Inter" },
  key: { size: 10, font: "540 10px Inter" },
  degree: { size: 18, font: "18px Academico" },
  raised: { size: 11, font: "11px Academico", rise: 6.5 },
  under: { size: 11, font: "11px Academico", rise: -2.5 },
};
const MOST_WIDTHS = 2000;

const ruler = document.createElement("canvas").getContext("2d");
const widths = new Map();

function widthOf(text, font) {
  if (!widths.has(font + text)) {
    if (widths.size >= MOST_WIDTHS) widths.clear();
    ruler.font = font;
    widths.set(font + text, ruler.measureText(text).width);
  }
  return widths.get(font + text);
}

/** Set `[text, style]` pairs in a row. One in the style `under` stands below the one before. */
function lettering(pieces) {
  const runs = [];
  let x = 0;
  for (const [words, style] of pieces) {
    const { size, font, rise = 0 } = STYLES[style];
    if (style === "under" && words) x = runs.at(-1).x;
    for (const [index, text] of words.split(ANY_SIGN).entries()) {
      if (text === "") continue;
      const isSign = index % 2 === 1;
      const [scale, lift] = isSign ? (SIGNS[text] ?? OTHER_SIGN) : [1, 0];
      const air = isSign ? SIGN_AIR * size : 0;
      const own = isSign ? `${(scale * size).toFixed(1)}px Bravura` : font;
      runs.push({ text, font: own, x: x + air, y: -rise - lift * size });
      x += widthOf(text, own) + 2 * air;
    }
  }
  return { runs, width: x, text: pieces.map(([words]) => words).join("") };
}

export const letterLabel = (name) => lettering([[name, "label"]]);

export const letterKey = (name) => lettering([[`${name}: `, "key"]]);

export const letterSymbol = ([root, suffix, bass]) =>
  lettering([
    [root, "root"],
    [suffix + bass, "suffix"],
  ]);

export const letterNumeral = (parts) =>
  lettering(
    parts.flatMap(({ degree, raised, inversion }, index) => [
      [(index > 0 ? "/" : "") + degree, "degree"],
      [raised, "raised"],
      [inversion.slice(0, 1), "raised"],
      [inversion.slice(1), "under"],
    ]),
  );
