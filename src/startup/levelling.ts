import { fromYawPitchRoll, type Quat } from '../math/rotation.js';
import type { Vec3 } from '../math/vec3.js';

/** The attitude with the given yaw at which a specific force, in body axes, points straight up. */
export function levelledAttitude([x, y, z]: Vec3, yaw: number): Quat {
  return fromYawPitchRoll(yaw, Math.atan2(-x, Math.hypot(y, z)), Math.atan2(y, z));
}
