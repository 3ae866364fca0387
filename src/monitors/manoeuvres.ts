/**
 * How briskly a vehicle changes its velocity, for a constant-velocity model: a pallet and a drone differ a
 * thousandfold. In a filter that has this right, the corrections to the velocity add up to the noise that was put in.
 */
import { clamp } from '../math/scalar.js';
import { addScaled, norm, type Vec3, ZERO } from '../math/vec3.js';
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
  lastCorrected: number | null;
}

const START = { horizontal: 1, vertical: 0.1 };
const LOWEST = { horizontal: 0.1, vertical: 0.01 };
const HIGHEST = 100;
/** Of the ground, as a rule. It scales a vehicle's vertical motion to its horizontal one. */
export const SLOPE = 0.05;
const UNWATCHED_AFTER_S = 2;
const UNWATCHED_SPEED_SHARE = 0.25;
/** Corrections are summed over a span, since those of a manoeuvre line up while those of noise cancel. */
const SPAN_S = 1;
const LEARNING_RATE = 0.15;
const LARGEST_SURPRISE = 15;

export function createManoeuvres(motion: Motion): Manoeuvres {
  return { motion, ...START, corrected: ZERO, expected: ZERO, spanStart: null, lastCorrected: null };
}

/** @param t the end of the step that they are for */
export function accelerationDensities(manoeuvres: Manoeuvres, t: number, velocity: Vec3): Vec3 {
  const { motion, lastCorrected } = manoeuvres;
  // A calm stretch says nothing of what the vehicle does while nobody watches: it may turn or stop.
  const isUnwatched = lastCorrected !== null && t - lastCorrected > UNWATCHED_AFTER_S;
  const unwatched = isUnwatched ? (UNWATCHED_SPEED_SHARE * norm(velocity)) ** 2 : 0;
  const horizontal = Math.max(manoeuvres.horizontal, Math.min(unwatched, HIGHEST));
  const vertical = {
    planar: 0,
    ground: SLOPE ** 2 * horizontal,
    free: Math.max(manoeuvres.vertical, SLOPE ** 2 * horizontal),
  };
  return [horizontal, horizontal, vertical[motion]];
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
  if (varianceFall[0] + varianceFall[1] > 0) manoeuvres.lastCorrected = t;
  manoeuvres.spanStart ??= t;
  if (t - manoeuvres.spanStart < SPAN_S) return;

  const squaredHorizontal = corrected[0] ** 2 + corrected[1] ** 2;
  manoeuvres.horizontal = adapt(manoeuvres.horizontal, squaredHorizontal, expected[0] + expected[1], LOWEST.horizontal);
  manoeuvres.vertical = adapt(manoeuvres.vertical, corrected[2] ** 2, expected[2], LOWEST.vertical);
  manoeuvres.corrected = manoeuvres.expected = ZERO;
  manoeuvres.spanStart = t;
}
