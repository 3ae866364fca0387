import { rotate } from '../math/rotation.js';
import { add, cross, dot, scale, subtract, type Vec3 } from '../math/vec3.js';
import type { Linearization } from './linearization.js';
import type { Body, VectorVariable } from './variable.js';

export interface PositionInput {
  readonly body: Body;
  readonly leverArm: Vec3;
  readonly measured: Vec3;
  /** The unit directions along which the fix counts, one row each. */
  readonly axes: readonly Vec3[];
  readonly sigma: number;
  /** The slowly changing part of the fix's error, as a multiple of its own sigma. */
  readonly wander?: { readonly variable: VectorVariable; readonly sigma: number };
}

/** A fix of a point on the vehicle. */
export function pointPosition(input: PositionInput, out: Linearization): void {
  const { body, wander } = input;
  const arm = rotate(body.attitude.value, input.leverArm);
  const miss = subtract(input.measured, add(body.position.value, arm));

  for (const axis of input.axes) {
    const wandered = wander ? wander.sigma * dot(axis, wander.variable.value) : 0;
    out.row(dot(axis, miss) - wandered, input.sigma);
    out.gradient(body.position, axis);
    out.gradient(body.attitude, cross(arm, axis));
    if (wander) out.gradient(wander.variable, scale(axis, wander.sigma));
  }
}
