/** What rolling on wheels says about the velocity: how fast the axle moves forward, and that it does not slide. */
import { compose, type Quat, rotate, rotateBack } from '../math/rotation.js';
import { add, cross, scale, type Vec3 } from '../math/vec3.js';
import type { Linearization } from './linearization.js';
import type { Body, ScalarVariable } from './variable.js';

/** The middle of the axle that does not steer. Axle axes are x forward, y left, z up. */
export interface AxleInput {
  readonly body: Body;
  readonly bodyFromAxle: Quat;
  readonly leverArm: Vec3;
  /** In body axes. */
  readonly angularRate: Vec3;
}

function axleVelocity({ body, bodyFromAxle, leverArm, angularRate }: AxleInput): Vec3 {
  const inBody = add(rotateBack(body.attitude.value, body.velocity.value), cross(angularRate, leverArm));
  return rotateBack(bodyFromAxle, inBody);
}

/** The Jacobians of weights · axleVelocity. */
function axleGradients({ body, bodyFromAxle }: AxleInput, weights: Vec3, out: Linearization): void {
  const direction = rotate(compose(body.attitude.value, bodyFromAxle), weights);
  out.gradient(body.velocity, direction);
  out.gradient(body.attitude, cross(direction, body.velocity.value));
}

export interface WheelSpeedInput {
  readonly axle: AxleInput;
  readonly scale: ScalarVariable;
  /** How much older than their stamps the wheels' readings are. */
  readonly delay: ScalarVariable;
  /** The mean over the last `window` seconds. */
  readonly speed: number;
  readonly window: number;
  /** The speed, smoothed. The scale acts on this, so that shrinking the noise is no reason to change it. */
  readonly trend: number;
  readonly forwardAcceleration: number;
  readonly sigma: number;
}

export function wheelSpeed(input: WheelSpeedInput, out: Linearization): void {
  const age = input.window / 2 + input.delay.value;
  const speedThen = axleVelocity(input.axle)[0] - age * input.forwardAcceleration;

  out.row(input.speed - speedThen - input.scale.value * input.trend, input.sigma);
  axleGradients(input.axle, [1, 0, 0], out);
  out.derivative(input.scale, input.trend);
  out.derivative(input.delay, -input.forwardAcceleration);
}

/** Why a vehicle seems to slide along one axis although its wheels do not. */
export interface SlideCalibration {
  /** The angle between the stated forward axis and the true one. */
  readonly misalignment: ScalarVariable;
  /** What that angle grows by per m/s² of load: tyres creep in a curve, and the body pitches under braking. */
  readonly compliance: ScalarVariable;
  /** How far ahead of the stated axle it turns about: the true axle in a curve, the springs' middle over a bump. */
  readonly pivot: ScalarVariable;
}

export interface NoSlipInput {
  readonly axle: AxleInput;
  readonly axis: 'left' | 'up';
  readonly calibration: SlideCalibration;
  /** The acceleration that `compliance` answers to, in m/s². */
  readonly load: number;
  /** Zero, except for wheels that can drive sideways. */
  readonly speed: number;
  readonly sigma: number;
}

/** The axle neither slides sideways nor leaves the ground. */
export function noSlip(input: NoSlipInput, out: Linearization): void {
  const { axle, calibration } = input;
  const [forward, left, up] = axleVelocity(axle);
  const [, pitchRate, yawRate] = rotateBack(axle.bodyFromAxle, axle.angularRate);
  const sideways = input.axis === 'left';
  const angle = calibration.misalignment.value + calibration.compliance.value * input.load;
  const perPivot = sideways ? yawRate : -pitchRate;
  const predicted = (sideways ? left : up) + angle * forward + calibration.pivot.value * perPivot;

  out.row(input.speed - predicted, input.sigma);
  axleGradients(axle, add(scale([1, 0, 0], angle), sideways ? [0, 1, 0] : [0, 0, 1]), out);
  out.derivative(calibration.misalignment, forward);
  out.derivative(calibration.compliance, input.load * forward);
  out.derivative(calibration.pivot, perPivot);
}
