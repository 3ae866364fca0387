import { compose, fromYawPitchRoll, inverse, type Quat, rotate, rotateBack } from '../math/rotation.js';
import { add, subtract, type Vec3 } from '../math/vec3.js';
import {
  EARTH_RATE_RAD_PER_S,
  ecefFromGeodetic,
  type Geodetic,
  geodeticFromEcef,
  normalGravity,
  RADIANS_PER_DEGREE,
} from './wgs84.js';

/**
 * A Cartesian frame fixed to the Earth, east-north-up at its origin. It is no map projection, so it has no zones
 * and no distortion; in exchange, "up" tilts away from its z axis by 1° every 111 km.
 */
export interface LocalFrame {
  readonly origin: Geodetic;
  readonly originInEcef: Vec3;
  readonly ecefFromLocal: Quat;
}

function ecefFromEnu({ lat, lon }: Geodetic): Quat {
  return fromYawPitchRoll((lon + 90) * RADIANS_PER_DEGREE, 0, (90 - lat) * RADIANS_PER_DEGREE);
}

export function localFrameAt({ lat, lon, height }: Geodetic): LocalFrame {
  const origin = { lat, lon, height };
  return { origin, originInEcef: ecefFromGeodetic(origin), ecefFromLocal: ecefFromEnu(origin) };
}

export function toLocal(frame: LocalFrame, place: Geodetic): Vec3 {
  return rotateBack(frame.ecefFromLocal, subtract(ecefFromGeodetic(place), frame.originInEcef));
}

export function toGeodetic(frame: LocalFrame, position: Vec3): Geodetic {
  return geodeticFromEcef(add(frame.originInEcef, rotate(frame.ecefFromLocal, position)));
}

/** Turns east-north-up directions at `place` into the frame's axes. */
export function localFromEnuAt(frame: LocalFrame, place: Geodetic): Quat {
  return compose(inverse(frame.ecefFromLocal), ecefFromEnu(place));
}

/** The gravity vector at `position`, in the frame's axes. */
export function gravityAt(frame: LocalFrame, position: Vec3): Vec3 {
  const place = toGeodetic(frame, position);
  return rotate(localFromEnuAt(frame, place), [0, 0, -normalGravity(place)]);
}

/** The Earth's rotation vector, in the frame's axes. */
export function earthRate(frame: LocalFrame): Vec3 {
  return rotateBack(frame.ecefFromLocal, [0, 0, EARTH_RATE_RAD_PER_S]);
}
