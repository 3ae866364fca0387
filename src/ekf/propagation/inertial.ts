/** Strapdown prediction from an IMU. docs/filter.md derives the transition. */
import { compose, fromRotationVector, normalize, rotate, rotateBack } from '../../math/rotation.js';
import { smoothingShare } from '../../math/scalar.js';
import { add, addScaled, AXES, blend, cross, scale, subtract, type Vec3, ZERO } from '../../math/vec3.js';
import type { ImuSensor } from '../../mission/mission.js';
import { usableSigma } from '../../models/noise.js';
import type { Surroundings } from '../../models/surroundings.js';
import { type TriadCalibration, triadCorrection } from '../../models/turning.js';
import type { Body } from '../../models/variable.js';
import { addVarianceAlong, transform } from '../covariance.js';
import type { Context } from '../filter.js';
import { addNoise, addVector, type State } from '../state.js';
import { Transition } from '../transition.js';
import type { InertialStep } from './driver.js';

/** One IMU's part of the filter. */
export interface InertialCalibration {
  readonly accel: TriadCalibration;
  readonly gyro: TriadCalibration;
  /** Densities, as the sensor's settings give them. */
  readonly noise: Readonly<Record<'accel' | 'gyro' | 'accelBiasWalk' | 'gyroBiasWalk', number>>;
  /** Of the tracked point, in the mission frame and lightly smoothed. */
  acceleration: Vec3;
}

/** What a low-cost MEMS unit may be off by when it is switched on. */
const PRIOR = { accelBias: 0.3, gyroBias: 0.01, accelScale: 0.01, gyroScale: 0.01 };
const DEFAULT_NOISE = { accel: 0.01, gyro: 3e-4, accelBiasWalk: 1e-3, gyroBiasWalk: 2e-5 };
/** A stated density counts down to this share of the default: data sheets describe a unit on a bench. */
const LOWEST_NOISE_SHARE = 0.05;
const HIGHEST_NOISE_SHARE = 1e4;
/** How fast the readings can change unseen while samples are missing, per second. */
const AGILITY = { force: 3, rate: 0.7 };
const ACCELERATION_MEMORY_S = 0.05;
/**
 * A vehicle that is free to swing and tumble turns every small error of timing and lever arm into one of acceleration,
 * so the briskness of its motion counts as noise, by this factor.
 */
const FREE_MOTION_NOISE = 2;
/** The monitors' densities are upper bounds. Much of the accelerometers' is real motion, which integrates correctly. */
const FORCE_NOISE_SHARE = 0.5;

const transition = new Transition();

export function addInertialCalibration(state: State, sensor: ImuSensor): InertialCalibration {
  const density = (stated: number | undefined, usual: number): number =>
    Math.min(usableSigma(stated, usual, LOWEST_NOISE_SHARE * usual), HIGHEST_NOISE_SHARE * usual);
  const { id } = sensor;
  return {
    accel: {
      bias: addVector(state, `${id}/accelBias`, PRIOR.accelBias),
      scale: addVector(state, `${id}/accelScale`, PRIOR.accelScale),
    },
    gyro: {
      bias: addVector(state, `${id}/gyroBias`, PRIOR.gyroBias),
      scale: addVector(state, `${id}/gyroScale`, PRIOR.gyroScale),
    },
    noise: {
      accel: density(sensor.accelNoise, DEFAULT_NOISE.accel),
      gyro: density(sensor.gyroNoise, DEFAULT_NOISE.gyro),
      accelBiasWalk: density(sensor.accelBiasWalk, DEFAULT_NOISE.accelBiasWalk),
      gyroBiasWalk: density(sensor.gyroBiasWalk, DEFAULT_NOISE.gyroBiasWalk),
    },
    acceleration: ZERO,
  };
}

/**
 * Moves the body through one step, and writes the step's Jacobian into `out`.
 * Returns the body's axes in the mission frame at the middle of the step.
 */
export function strapdown(
  { position, velocity, attitude }: Body,
  { accel, gyro }: InertialCalibration,
  { dt, deltaVelocity, deltaAngle, imu }: InertialStep,
  { gravity, earthRate }: Surroundings,
  out: Transition,
): Vec3[] {
  const rateCorrection = subtract(triadCorrection(gyro, imu.rate.trend), rotateBack(attitude.value, earthRate));
  const turn = addScaled(deltaAngle, rateCorrection, dt);
  const halfTurn = fromRotationVector(scale(turn, 0.5));
  const midway = compose(attitude.value, halfTurn);
  const push = rotate(midway, addScaled(deltaVelocity, triadCorrection(accel, imu.force.trend), dt));
  const fall = addScaled(gravity, cross(earthRate, velocity.value), -2);
  const speedUp = addScaled(push, fall, dt);

  position.value = addScaled(position.value, addScaled(velocity.value, speedUp, 0.5), dt);
  velocity.value = add(velocity.value, speedUp);
  attitude.value = normalize(compose(midway, halfTurn));

  const bodyAxes = [rotate(midway, AXES[0]), rotate(midway, AXES[1]), rotate(midway, AXES[2])];
  out.clear();
  out.coupleAll(position, velocity, dt);
  out.coupleTurn(velocity, attitude, push);
  for (let axis = 0; axis < 3; axis++) {
    out.couple(velocity, accel.bias, axis, bodyAxes[axis], -dt);
    out.couple(velocity, accel.scale, axis, bodyAxes[axis], imu.force.trend[axis] * dt);
    out.couple(attitude, gyro.bias, axis, bodyAxes[axis], -dt);
    out.couple(attitude, gyro.scale, axis, bodyAxes[axis], imu.rate.trend[axis] * dt);
  }
  return bodyAxes;
}

export function propagateInertial(
  state: State,
  calibration: InertialCalibration,
  step: InertialStep,
  { surroundings, platform }: Context,
): void {
  const { body, covariance } = state;
  const { dt, imu, gap } = step;
  const { noise } = calibration;
  const velocityBefore = body.velocity.value;
  const bodyAxes = strapdown(body, calibration, step, surroundings, transition);
  transform(covariance, transition);
  state.velocityFollowsBody = true;

  const briskness = platform.motion === 'free' ? FREE_MOTION_NOISE : 0;
  const forceFloor = noise.accel ** 2 + AGILITY.force ** 2 * gap ** 3;
  const rateFloor = noise.gyro ** 2 + AGILITY.rate ** 2 * gap ** 3;
  for (let axis = 0; axis < 3; axis++) {
    const force =
      forceFloor + FORCE_NOISE_SHARE * imu.force.squaredDensity[axis] + briskness * imu.force.densityByBlock[axis];
    const rate = rateFloor + imu.rate.squaredDensity[axis];
    addVarianceAlong(covariance, body.velocity.column, bodyAxes[axis], force * dt);
    addVarianceAlong(covariance, body.attitude.column, bodyAxes[axis], rate * dt);
  }
  addNoise(state, calibration.accel.bias, noise.accelBiasWalk ** 2 * dt);
  addNoise(state, calibration.gyro.bias, noise.gyroBiasWalk ** 2 * dt);

  if (dt === 0) return;
  const acceleration = scale(subtract(body.velocity.value, velocityBefore), 1 / dt);
  calibration.acceleration = blend(calibration.acceleration, acceleration, smoothingShare(dt, ACCELERATION_MEMORY_S));
}
