// The feed's latest measures. They are kept in any view, so that the score can be opened late.

export const MOST_BARS = 300;
const MOST_NUMERALS = 48;

export class Measures {
  #kept = new Map(); // By number, in order.
  #numerals = new Map(); // By symbol, as last heard. A `measure` has only the symbols.

  get all() {
    return [...this.#kept.values()];
  }

  get oldest() {
    return this.#kept.keys().next().value ?? 0;
  }

  clear() {
    this.#kept.clear();
  }

  /** Take the chords of a `chord` or a `bar`. */
  hear(chords) {
    for (const { symbol, roman } of chords.filter((chord) => chord.roman)) {
      this.#numerals.delete(symbol);
      this.#numerals.set(symbol, roman);
      trim(this.#numerals, MOST_NUMERALS);
    }
  }

  /** Returns the measure as it is kept. */
  put({ number, musicxml }) {
    const measure = { number, musicxml, numerals: Object.fromEntries(this.#numerals) };
    this.#kept.set(number, measure);
    trim(this.#kept, MOST_BARS);
    return measure;
  }

  /** Go on from a `hello`. What came before stays, if this is the same take. */
  resume({ measures, bars }) {
    const isKnown = ({ number, musicxml }) => this.#kept.get(number)?.musicxml === musicxml;
    if (!measures.some(isKnown)) this.clear();
    for (const measure of measures.filter((each) => !isKnown(each))) {
      this.hear(bars.find(({ number }) => number === measure.number)?.chords ?? []);
      this.put(measure);
    }
    this.#kept = new Map([...this.#kept].sort(([one], [other]) => one - other));
  }
}

function trim(map, size) {
  if (map.size > size) map.delete(map.keys().next().value);
}
