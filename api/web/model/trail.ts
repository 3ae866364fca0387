export interface TrailPoint {
  readonly t: number;
  readonly x: number;
  readonly y: number;
}

export const TRAIL_LENGTH_S = 45;
const SPACING_S = 0.2;

/** Where a vehicle has lately been, by its own clock, oldest first. */
export class Trail {
  points: TrailPoint[] = [];

  extend(point: TrailPoint): void {
    const newest = this.points.at(-1);
    if (newest && Math.abs(point.t - newest.t) < SPACING_S) return;
    // Points from after this one belong to a clock that has since been set back.
    this.points = this.points.filter(({ t }) => t < point.t && t >= point.t - TRAIL_LENGTH_S);
    this.points.push(point);
  }

  /** Puts stored history in front of what has come live in the meantime. */
  backfill(history: readonly TrailPoint[]): void {
    const live = this.points;
    this.points = [];
    const start = live.at(0)?.t ?? Infinity;
    for (const point of [...history.filter(({ t }) => t < start), ...live]) this.extend(point);
  }
}
