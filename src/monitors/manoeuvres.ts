/**
 * How briskly a vehicle changes its velocity, for a constant-velocity model: a pallet and a drone differ a
 * thousandfold. In a filter that has this right, the corrections to the velocity add up to the noise that was put in.
 */
import { clamp } from '../math/scalar.js';
import { addScaled, type Vec3, ZERO } from '../math/vec3.js';
import type { Motion } from '../mission/mission.js';

export interface Manoeuvres {
  readonly motion: Motion;
  /** Densities of white acceleration, in (m/s)² per second. */
  horizontal: number;
  vertical: number;
  /** Over the span in progress: the sum of the corrections to the velocity, and the variance that it should have. */
  corrected: Vec3;
  expected: Vec3;
  spanStart: number | null;
}

const START = { horizontal: 1, vertical: 0.1 };
const LOWEST = { horizontal: 0.1, vertical: 0.01 };
const HIGHEST = 100;
/** Corrections are summed over a span, since those of a manoeuvre line up while those of noise cancel. */
const SPAN_S = 1;
const LEARNING_RATE = 0.15;
const LARGEST_SURPRISE = 15;

export function createManoeuvres(motion: Motion): Manoeuvres {
  return { motion, ...START, corrected: ZERO, expected: ZERO, spanStart: null };
}

export function accelerationDensities({ motion, horizontal, vertical }: Manoeuvres): Vec3 {
  return [horizontal, horizontal, motion === 'planar' ? 0 : vertical];
}

function adapt(density: number, squaredSum: number, variance: number, lowest: number): number {
  if (!(variance > 0)) return density;
  const surprise = Math.min(squaredSum / variance, LARGEST_SURPRISE);
  return clamp(density * (1 + LEARNING_RATE * (surprise - 1)), lowest, HIGHEST);
}

/** Takes what an update did to the velocity: its change, and the fall of its variances. */
export function learnManoeuvres(manoeuvres: Manoeuvres, t: number, change: Vec3, varianceFall: Vec3): void {
  const corrected = (manoeuvres.corrected = addScaled(manoeuvres.corrected, change, 1));
  const expected = (manoeuvres.expected = addScaled(manoeuvres.expected, varianceFall, 1));
  manoeuvres.spanStart ??= t;
  if (t - manoeuvres.spanStart < SPAN_S) return;

  const squaredHorizontal = corrected[0] ** 2 + corrected[1] ** 2;
  manoeuvres.horizontal = adapt(manoeuvres.horizontal, squaredHorizontal, expected[0] + expected[1], LOWEST.horizontal);
  manoeuvres.vertical = adapt(manoeuvres.vertical, corrected[2] ** 2, expected[2], LOWEST.vertical);
  manoeuvres.corrected = manoeuvres.expected = ZERO;
  manoeuvres.spanStart = t;
}
