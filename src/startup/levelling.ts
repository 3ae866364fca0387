import { STANDARD_GRAVITY } from '../geodesy/wgs84.js';
import { fromYaw, fromYawPitchRoll, type Quat } from '../math/rotation.js';
import { norm, type Vec3 } from '../math/vec3.js';
import type { Motion } from '../mission/mission.js';

export interface Levelling {
  readonly attitude: Quat;
  readonly tiltSigma: number;
}

/** Levelling takes any acceleration for a tilt; this allows for a mild one. */
const LEAST_TILT_SIGMA = 0.08;
/** In m/s²: a force that exceeds gravity by less may be an accelerometer's bias. */
const USUAL_EXCESS = 0.3;
const STEEPEST_SLOPE = 0.25;

/** The attitude with the given yaw at which a specific force, in body axes, is most likely. */
export function level(force: Vec3, yaw: number, motion: Motion): Levelling {
  const [x, y, z] = force;
  // A force beyond gravity shows how far a horizontal acceleration may have swung it from the vertical.
  const swing = Math.acos(Math.min(1, (STANDARD_GRAVITY + USUAL_EXCESS) / norm(force)));
  const lean = Math.atan2(Math.hypot(x, y), z);
  if (motion !== 'free' && swing > 0 && lean < swing + STEEPEST_SLOPE) {
    return { attitude: fromYaw(yaw), tiltSigma: LEAST_TILT_SIGMA };
  }
  const attitude = fromYawPitchRoll(yaw, Math.atan2(-x, Math.hypot(y, z)), Math.atan2(y, z));
  return { attitude, tiltSigma: Math.max(LEAST_TILT_SIGMA, swing) };
}
