/** What gyros and wheels say about the rate of turn. */
import { AXES, dot, multiplyEach, scale, subtract, type Vec3 } from '../math/vec3.js';
import type { Linearization } from './linearization.js';
import type { ScalarVariable, VectorVariable } from './variable.js';

/** A triad of gyros or accelerometers, in body axes: true = (1 + scale) · reading − bias. */
export interface TriadCalibration {
  readonly bias: VectorVariable;
  readonly scale: VectorVariable;
}

/**
 * What to add to a reading. The scale acts on the readings' `trend`: if it acted on each of them, the filter would
 * learn to shrink it, since that shrinks their noise too.
 */
export function triadCorrection({ bias, scale: gain }: TriadCalibration, trend: Vec3): Vec3 {
  return subtract(multiplyEach(gain.value, trend), bias.value);
}

/** The wheels' yaw rate: true = (1 + scale) · reading − bias − curvature · speed. */
export interface WheelTurnCalibration {
  /** A track that is not as stated, as skid steering makes it. */
  readonly scale: ScalarVariable;
  readonly bias: ScalarVariable;
  /** Wheels of unequal size, in rad/m. */
  readonly curvature: ScalarVariable;
}

/** Corrects a turn that the wheels reported over `distance` metres and `dt` seconds. */
export function correctWheelTurn(wheels: WheelTurnCalibration, turn: number, distance: number, dt: number): number {
  return (1 + wheels.scale.value) * turn - wheels.bias.value * dt - wheels.curvature.value * distance;
}

export interface WheelYawRateInput {
  readonly gyroBias: VectorVariable;
  readonly wheels: WheelTurnCalibration;
  /** The axle's up axis, in body axes. */
  readonly up: Vec3;
  /** Means over one and the same span. */
  readonly gyroReading: Vec3;
  readonly yawRate: number;
  readonly speed: number;
  readonly sigma: number;
}

/**
 * Wheels and gyro see the same turn. The gyro's scale is left out: the wheels' is far less sure, so they cannot
 * teach it anything but their own lag.
 */
export function wheelYawRate(input: WheelYawRateInput, out: Linearization): void {
  const { gyroBias, wheels, up } = input;
  const gain = 1 / (1 + wheels.scale.value);
  const trueRate = dot(up, subtract(input.gyroReading, gyroBias.value));
  const predicted = gain * (trueRate + wheels.bias.value + wheels.curvature.value * input.speed);

  out.row(input.yawRate - predicted, input.sigma);
  out.gradient(gyroBias, scale(up, -gain));
  out.derivative(wheels.scale, -gain * predicted);
  out.derivative(wheels.bias, gain);
  out.derivative(wheels.curvature, gain * input.speed);
}

export interface ZeroRateInput {
  readonly gyroBias: VectorVariable;
  /** The mean reading, less the Earth's rotation. */
  readonly gyroReading: Vec3;
  readonly sigma: Vec3;
}

/** At rest, a gyro reads its bias. */
export function zeroRate({ gyroBias, gyroReading, sigma }: ZeroRateInput, out: Linearization): void {
  for (let axis = 0; axis < 3; axis++) {
    out.row(gyroReading[axis] - gyroBias.value[axis], sigma[axis]);
    out.gradient(gyroBias, AXES[axis]);
  }
}
