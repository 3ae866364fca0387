import { earthRate, gravityAt } from '../../geodesy/local-frame.js';
import { STANDARD_GRAVITY } from '../../geodesy/wgs84.js';
import { rotateBack } from '../../math/rotation.js';
import { add, addScaled, cross, norm, subtract, type Vec3, ZERO } from '../../math/vec3.js';
import type { ImuSample } from '../../mission/measurement.js';
import type { ImuSensor } from '../../mission/mission.js';
import { kinematicsAt } from '../kinematics.js';
import { type Mounting, rounded3, sampleTimes, type Timing } from './device.js';

export interface ImuDevice extends Timing {
  /** White noise in m/s²/√Hz and rad/s/√Hz. */
  readonly accelNoise: number;
  readonly gyroNoise: number;
  /** The turn-on biases are drawn with these sigmas, unless they are given. */
  readonly accelBiasSigma: number;
  readonly gyroBiasSigma: number;
  readonly accelBias?: Vec3;
  readonly gyroBias?: Vec3;
  /** m/s²/√s and rad/s/√s */
  readonly accelBiasWalk: number;
  readonly gyroBiasWalk: number;
  /** More white noise for each m/s of speed, in the units of `accelNoise` and `gyroNoise`. */
  readonly accelVibration: number;
  readonly gyroVibration: number;
}

/** At turn-on, in the sensor's axes. */
export interface ImuBiases {
  readonly accelBias: Vec3;
  readonly gyroBias: Vec3;
}

/** A consumer MEMS unit. */
export const IMU_DEFAULTS: ImuDevice = {
  rate: 100,
  accelNoise: 0.003,
  gyroNoise: 2e-4,
  accelBiasSigma: 0.08,
  gyroBiasSigma: 0.004,
  accelBiasWalk: 3e-4,
  gyroBiasWalk: 1e-5,
  accelVibration: 0,
  gyroVibration: 0,
};

export function drawImuBiases(device: ImuDevice, { random }: Mounting): ImuBiases {
  return {
    accelBias: device.accelBias ?? random.fork('accelBias').normal3(device.accelBiasSigma),
    gyroBias: device.gyroBias ?? random.fork('gyroBias').normal3(device.gyroBiasSigma),
  };
}

/** Each sample is the value at its stamp, not a mean over the period before. */
export function* imuSamples(sensor: ImuSensor, device: ImuDevice, mounting: Mounting): Generator<ImuSample> {
  const { trajectory, frame, duration } = mounting;
  const random = mounting.random.fork('noise');
  const earthTurn = frame ? earthRate(frame) : ZERO;
  const rootRate = Math.sqrt(device.rate);
  let { accelBias, gyroBias } = drawImuBiases(device, mounting);

  for (const t of sampleTimes(device, duration, random)) {
    const { position, rotation, velocity, acceleration, angularRate } = kinematicsAt(trajectory, t);
    const gravity: Vec3 = frame ? gravityAt(frame, position) : [0, 0, -STANDARD_GRAVITY];
    const withCoriolis = addScaled(acceleration, cross(earthTurn, velocity), 2);
    const force = rotateBack(rotation, subtract(withCoriolis, gravity));
    const rate = add(angularRate, rotateBack(rotation, earthTurn));

    const speed = norm(velocity);
    const accelNoise = random.normal3(rootRate * Math.hypot(device.accelNoise, device.accelVibration * speed));
    const gyroNoise = random.normal3(rootRate * Math.hypot(device.gyroNoise, device.gyroVibration * speed));
    yield {
      type: 'imu',
      sensor: sensor.id,
      t,
      specificForce: rounded3(add(force, add(accelBias, accelNoise)), 6),
      angularRate: rounded3(add(rate, add(gyroBias, gyroNoise)), 8),
    };
    accelBias = add(accelBias, random.normal3(device.accelBiasWalk / rootRate));
    gyroBias = add(gyroBias, random.normal3(device.gyroBiasWalk / rootRate));
  }
}
