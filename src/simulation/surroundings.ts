/** What stands in the way of signals, seen from above. */
import type { Vec3 } from '../math/vec3.js';

export type Point = readonly [x: number, y: number];

/** A roof with its sides along the axes: no GNSS under it, and worse GNSS next to it. */
export interface Building {
  readonly min: Point;
  readonly max: Point;
}

/** Blocks the ranges that cross it or, with `delay`, makes them that many metres too long. */
export interface Wall {
  readonly from: Point;
  readonly to: Point;
  readonly delay?: number;
}

/** Metres to the nearest building: 0 inside one, infinite without any. */
export function distanceToBuildings(buildings: readonly Building[], [x, y]: Vec3): number {
  const outside = (value: number, least: number, most: number) => Math.max(least - value, 0, value - most);
  return Math.min(
    ...buildings.map(({ min, max }) => Math.hypot(outside(x, min[0], max[0]), outside(y, min[1], max[1]))),
  );
}

/** Positive where `point` is left of the line from a to b. */
function side(a: Point | Vec3, b: Point | Vec3, point: Point | Vec3): number {
  return (b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0]);
}

/** The metres that walls add to the range between a and b; infinite where one blocks it. */
export function delayBetween(walls: readonly Wall[], a: Vec3, b: Vec3): number {
  let total = 0;
  for (const { from, to, delay = Infinity } of walls) {
    const crosses = side(from, to, a) * side(from, to, b) < 0 && side(a, b, from) * side(a, b, to) < 0;
    if (crosses) total += delay;
  }
  return total;
}
