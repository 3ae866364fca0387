/** For a vehicle with nothing to measure its heading: from the one point that is tracked to the body's origin. */
import { fromYaw, rotate } from '../math/rotation.js';
import { subtract, type Vec3 } from '../math/vec3.js';
import type { Platform } from './platform.js';

const SLOWEST_CLEAR_SPEED = 0.2;
/** How far the nose may point from the direction of travel, in rad. */
const COURSE_SIGMA = 0.3;

/** The direction of travel of a wheeled vehicle, or `held` while it is too slow to have a clear one. */
export function followCourse(
  platform: Platform,
  held: number | null,
  velocity: Vec3,
  velocitySigma: number,
): number | null {
  const isClear = Math.hypot(velocity[0], velocity[1]) > Math.max(2 * velocitySigma, SLOWEST_CLEAR_SPEED);
  return platform.motion !== 'free' && isClear ? Math.atan2(velocity[1], velocity[0]) : held;
}

/** The body's origin, and the variance that not knowing the heading adds to its x and to its y. */
export function originFromPoint(
  { antenna }: Platform,
  point: Vec3,
  course: number | null,
): { position: Vec3; variance: number } {
  const squaredReach = antenna[0] ** 2 + antenna[1] ** 2;
  if (course === null) return { position: subtract(point, [0, 0, antenna[2]]), variance: squaredReach / 2 };
  return { position: subtract(point, rotate(fromYaw(course), antenna)), variance: squaredReach * COURSE_SIGMA ** 2 };
}
