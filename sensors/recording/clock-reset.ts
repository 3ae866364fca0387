export interface ClockReset {
  readonly line: number;
  readonly from: number;
  readonly to: number;
}

/** A file that steps back more often than this is simply unsorted. */
const MAX_STEPS_BACK = 3;
const MIN_RESET_S = 1;

/**
 * Tells a file whose clock was set back from one that is merely unsorted: it rises, steps back for good, and then
 * covers the same times again. Sorting shuffles its two parts together, which the user must be told.
 */
export class ClockResetDetector {
  #first = NaN;
  /** The three stamps before the current one, and the line of the last. */
  #thirdLast = NaN;
  #secondLast = NaN;
  #last = NaN;
  #lastLine = 0;
  #stepsBack = 0;
  #step: ClockReset | undefined;

  add(t: number, line: number): void {
    if (Number.isNaN(this.#first)) this.#first = t;
    if (t < this.#last) this.#stepsBack++;
    // With two stamps on each side of the step, one wild stamp cannot pass for it.
    if (Math.max(this.#last, t) < Math.min(this.#thirdLast, this.#secondLast) - MIN_RESET_S) {
      this.#step ??= { line: this.#lastLine, from: this.#secondLast, to: this.#last };
    }
    this.#thirdLast = this.#secondLast;
    this.#secondLast = this.#last;
    this.#last = t;
    this.#lastLine = line;
  }

  reset(): ClockReset | undefined {
    return this.#stepsBack <= MAX_STEPS_BACK && this.#last > this.#first ? this.#step : undefined;
  }
}
