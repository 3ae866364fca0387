import { rotate } from '../math/rotation.js';
import { cross, dot, UNIT_X, UNIT_Y, type Vec3 } from '../math/vec3.js';
import type { Linearization } from './linearization.js';
import type { RotationVariable } from './variable.js';

export interface LevelInput {
  readonly attitude: RotationVariable;
  /** The local vertical, in the mission frame. */
  readonly up: Vec3;
  readonly sigma: number;
}

/** The ground is level on the whole: neither the nose nor the side points up. */
export function roughlyLevel({ attitude, up, sigma }: LevelInput, out: Linearization): void {
  for (const bodyAxis of [UNIT_X, UNIT_Y]) {
    const axis = rotate(attitude.value, bodyAxis);
    out.row(-dot(axis, up), sigma);
    out.gradient(attitude, cross(axis, up));
  }
}
