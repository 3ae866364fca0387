/**
 * Whether fixes and ranges have begun to disagree with the prediction all together. One anchor that does is an
 * outlier; most of them at once mean that the prediction is at fault, as it is when a wheel slips.
 */
import { clamp } from '../math/scalar.js';
import { GATE_SIGMAS, type Outcome } from './outcome.js';

export interface Dissent {
  /** The recent share of measurements that were far out. */
  share: number;
  /** The stamp of the latest. */
  t: number | null;
}

const FAR_OUT_SIGMAS = 2;
/** A prediction drifts off; a source that is further out than this has leapt. */
const LEAP_SIGMAS = 15;
/** The shares at which doubt begins, and at which it is complete. */
const DOUBT = { from: 0.35, to: 0.65 };
const FADES_S = 2;

export function createDissent(): Dissent {
  return { share: 0, t: null };
}

/** @param weight how much of the whole picture this measurement is */
export function noteDissent(dissent: Dissent, t: number, { testRatio }: Outcome, weight: number): void {
  const sigmas = testRatio * GATE_SIGMAS;
  if (sigmas > LEAP_SIGMAS) return;
  dissent.share += weight * ((sigmas > FAR_OUT_SIGMAS ? 1 : 0) - dissent.share);
  dissent.t = t;
}

/** From 0, where the prediction can be believed, to 1. */
export function doubtOf({ share, t: noted }: Dissent, t: number): number {
  if (noted === null || share <= DOUBT.from) return 0;
  return clamp((share - DOUBT.from) / (DOUBT.to - DOUBT.from), 0, 1) * Math.exp(-(t - noted) / FADES_S);
}
