/** What gyros and wheels say about the rate of turn. */
import { add, AXES, dot, multiplyEach, scale, subtract, type Vec3 } from '../math/vec3.js';
import type { Linearization } from './linearization.js';
import type { ScalarVariable, VectorVariable } from './variable.js';

/** A triad of gyros or accelerometers, in body axes: true = (1 + scale) · reading − bias. */
export interface TriadCalibration {
  readonly bias: VectorVariable;
  readonly scale: VectorVariable;
}

/** Corrects a reading that was summed over `dt` seconds. */
export function correctTriad({ bias, scale: gain }: TriadCalibration, reading: Vec3, dt = 1): Vec3 {
  return subtract(add(reading, multiplyEach(gain.value, reading)), scale(bias.value, dt));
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
  readonly gyro: TriadCalibration;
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
 * Wheels and gyro see the same turn. The row predicts the wheels' reading: as a difference of two corrected rates, it
 * would reward shrinking both scales together.
 */
export function wheelYawRate(input: WheelYawRateInput, out: Linearization): void {
  const { gyro, wheels, up } = input;
  const gain = 1 / (1 + wheels.scale.value);
  const trueRate = dot(up, correctTriad(gyro, input.gyroReading));
  const predicted = gain * (trueRate + wheels.bias.value + wheels.curvature.value * input.speed);

  out.row(input.yawRate - predicted, input.sigma);
  out.gradient(gyro.bias, scale(up, -gain));
  out.gradient(gyro.scale, scale(multiplyEach(up, input.gyroReading), gain));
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
