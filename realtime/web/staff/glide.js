// Lets places on the canvas move gently to where they belong.

import { prefersStillness } from "../dom.js";

export const MOST_LAG = 360; // So much is laid out beyond the view. A longer way is cut short.
const GLIDE_MS = 80; // The time constant of all movement.
const OVERSHOOT = 4; // A thing aims so far beyond its place, or it would take long to arrive.
const FRAME_MS = 17;

export class Glide {
  /** Whether something asked for in this frame has further to go. */
  isMoving = false;
  #before = new Map();
  #places = new Map();
  #remains = 0;
  #time = 0;

  /** Begin a frame. What the last one did not ask for is forgotten. */
  advance({ atOnce }) {
    const now = document.timeline.currentTime;
    const elapsed = this.isMoving ? now - this.#time : FRAME_MS;
    this.#remains = atOnce || prefersStillness.matches ? 0 : Math.exp(-elapsed / GLIDE_MS);
    [this.#before, this.#places] = [this.#places, new Map()];
    this.#time = now;
    this.isMoving = false;
  }

  /** How far from its target a thing is now, or undefined if it is new. */
  lagOf(key, target) {
    if (!this.#before.has(key)) return undefined;
    const lag = Math.max(-MOST_LAG, Math.min(MOST_LAG, this.#before.get(key) - target));
    const left = (Math.abs(lag) + OVERSHOOT) * this.#remains - OVERSHOOT;
    return left > 0 ? Math.sign(lag) * left : 0;
  }

  /** Where a thing is now. A new one starts `lagIfNew` from its target. */
  place(key, target, lagIfNew = 0) {
    const lag = this.lagOf(key, target) ?? lagIfNew;
    this.#places.set(key, target + lag);
    this.isMoving ||= lag !== 0;
    return target + lag;
  }
}
