import { rotate } from '../math/rotation.js';
import { add, addScaled, cross, dot, subtract, type Vec3 } from '../math/vec3.js';
import type { Linearization } from './linearization.js';
import type { Body, ScalarVariable } from './variable.js';

export interface VelocityInput {
  readonly body: Body;
  /** What the point moves faster than the body because the vehicle turns: rate × lever arm, in body axes. */
  readonly swing: Vec3;
  readonly measured: Vec3;
  /** The unit directions along which the measurement counts, one row each. */
  readonly axes: readonly Vec3[];
  readonly sigma: number;
  /** For a velocity that is older than its stamp, as a receiver's mean over its last epoch is. */
  readonly delay?: { readonly seconds: ScalarVariable; readonly acceleration: Vec3 };
}

/** The velocity of a point on the vehicle, in the mission frame. */
export function pointVelocity(input: VelocityInput, out: Linearization): void {
  const { body, delay } = input;
  const swing = rotate(body.attitude.value, input.swing);
  const now = add(body.velocity.value, swing);
  const predicted = delay ? addScaled(now, delay.acceleration, -delay.seconds.value) : now;
  const miss = subtract(input.measured, predicted);

  for (const axis of input.axes) {
    out.row(dot(axis, miss), input.sigma);
    out.gradient(body.velocity, axis);
    out.gradient(body.attitude, cross(swing, axis));
    if (delay) out.derivative(delay.seconds, -dot(axis, delay.acceleration));
  }
}
