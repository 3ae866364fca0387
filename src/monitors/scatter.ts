/** The white noise of a reading, from a running median of its second differences, which manoeuvres do not sway. */
export interface Scatter {
  lastStep: number;
  sigma: number;
}

/** The median size of a second difference of white noise, in sigmas: 0.6745 · √6. */
const MEDIAN_BEND = 1.652;
const START_SIGMA = 0.01;
const LOWEST_SIGMA = 1e-4;
const ADAPTATION = 1.03;

export function createScatter(): Scatter {
  return { lastStep: 0, sigma: START_SIGMA };
}

/** @param step the reading's change since the sample before */
export function watchScatter(scatter: Scatter, step: number): void {
  const bend = Math.abs(step - scatter.lastStep);
  // Readings that repeat exactly, as at rest, say nothing of the noise on the move.
  if (bend > MEDIAN_BEND * scatter.sigma) scatter.sigma *= ADAPTATION;
  else if (bend > 0) scatter.sigma = Math.max(LOWEST_SIGMA, scatter.sigma / ADAPTATION);
  scatter.lastStep = step;
}
