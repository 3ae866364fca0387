import type { Quat } from '../math/rotation.js';
import { blend, type Vec3 } from '../math/vec3.js';
import type { Estimate } from '../mission/estimate.js';
import { percentile } from './statistics.js';

/** An Estimate is one. Rows without a time or a position count as missing. */
export type TrackRow = Pick<Estimate, 't' | 'position'> & Partial<Pick<Estimate, 'rotation' | 'sigma' | 'covariance'>>;

export interface TruthRow {
  readonly t: number;
  readonly position: Vec3;
  readonly rotation?: Quat | null;
}

export type PlacedRow = TrackRow & TruthRow;

export interface Pair {
  readonly estimate: PlacedRow;
  readonly truth: TruthRow;
}

/** A step of more than 2.5 usual ones is a hole, within these bounds. */
const HOLE_S = { least: 0.5, most: 2, usualSteps: 2.5 };
/** At the edge of a hole, a row this close in time stands in. */
const SAME_TIME_S = 0.01;

export function isPlaced(row: TrackRow): row is PlacedRow {
  return row.t !== null && row.position !== null;
}

function indexOfLastUpTo(rows: readonly TruthRow[], t: number): number {
  let [low, high] = [-1, rows.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (rows[middle].t <= t) low = middle;
    else high = middle;
  }
  return low;
}

/** Reads sorted rows at any time: the position interpolated, the rest from the nearest row, and nothing in a hole. */
export function interpolator<Row extends TruthRow>(rows: readonly Row[]): (t: number) => Row | undefined {
  const steps = rows.slice(1).map((row, i) => row.t - rows[i].t);
  const usualStep = steps.length > 0 ? percentile(steps, 0.5) : 0;
  const longestStep = Math.min(HOLE_S.most, Math.max(HOLE_S.least, HOLE_S.usualSteps * usualStep));
  return (t) => {
    const index = indexOfLastUpTo(rows, t);
    const before: Row | undefined = rows[index];
    const after: Row | undefined = rows[index + 1];
    const nearest = before && (!after || t - before.t <= after.t - t) ? before : after;
    if (before && after && after.t - before.t <= longestStep) {
      return { ...nearest, t, position: blend(before.position, after.position, (t - before.t) / (after.t - before.t)) };
    }
    return nearest && Math.abs(nearest.t - t) <= SAME_TIME_S ? nearest : undefined;
  };
}
