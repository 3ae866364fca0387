/** One IMU's samples in body axes, summed up in blocks of a tenth of a second. */
import { IDENTITY, rotate } from '../math/rotation.js';
import { addScaled, blend, cross, dot, subtract, type Vec3, ZERO } from '../math/vec3.js';
import type { ImuSample } from '../mission/measurement.js';
import type { ImuSensor } from '../mission/mission.js';
import { beat, type Cadence, createCadence, isOverdue } from './cadence.js';
import { addReading, createTriadMonitor, finishBlock, type TriadMonitor } from './triad-monitor.js';

export interface ImuStream {
  readonly sensor: ImuSensor;
  readonly leverArm: Vec3;
  readonly cadence: Cadence;
  /** The stamp of the sample before the latest. */
  previousT: number;
  /** Whether the latest sample is the stream's first. After a silence, a new stream starts. */
  isNew: boolean;
  readonly force: TriadMonitor;
  readonly rate: TriadMonitor;
  blockStart: number;
  blockDuration: number;
  /** Whether the latest sample finished a block. */
  blockFinished: boolean;
  /** The gyro readings integrated axis by axis: a difference of two gives the mean reading in between. */
  turned: Vec3;
}

/** A hair under 0.1 s, so that ten samples at 100 Hz make a block despite rounding. */
const BLOCK_S = 0.095;
/** After this long without a sample, the IMU no longer drives the prediction. */
const TIMEOUT_S = 0.6;
const QUIET_FORCE_SWAY = 0.05;
const QUIET_RATE_SWAY = 0.015;
/** However noisy the IMU, a sway beyond this many times the limits above is motion. */
const NOISIEST = 2.5;

/** Turns a sample into body axes and refers it to the start of the lever arm. */
function inBodyAxes(sensor: ImuSensor, leverArm: Vec3, sample: ImuSample): { force: Vec3; rate: Vec3 } {
  const bodyFromImu = sensor.rotation ?? IDENTITY;
  const rate = rotate(bodyFromImu, sample.angularRate);
  const centripetal = cross(rate, cross(rate, leverArm));
  return { force: subtract(rotate(bodyFromImu, sample.specificForce), centripetal), rate };
}

export function startImuStream(sensor: ImuSensor, leverArm: Vec3, sample: ImuSample): ImuStream {
  const { force, rate } = inBodyAxes(sensor, leverArm, sample);
  const cadence = createCadence();
  beat(cadence, sample.t);
  return {
    sensor,
    leverArm,
    cadence,
    previousT: sample.t,
    isNew: true,
    force: createTriadMonitor(force),
    rate: createTriadMonitor(rate),
    blockStart: sample.t,
    blockDuration: BLOCK_S,
    blockFinished: false,
    turned: ZERO,
  };
}

export function addImuSample(imu: ImuStream, sample: ImuSample): void {
  const { force, rate } = inBodyAxes(imu.sensor, imu.leverArm, sample);
  imu.isNew = false;
  imu.previousT = imu.cadence.last ?? sample.t;
  beat(imu.cadence, sample.t);
  imu.turned = addScaled(imu.turned, blend(imu.rate.latest, rate, 0.5), sample.t - imu.previousT);
  addReading(imu.force, force);
  addReading(imu.rate, rate);

  imu.blockFinished = sample.t - imu.blockStart >= BLOCK_S;
  if (!imu.blockFinished) return;
  imu.blockDuration = sample.t - imu.blockStart;
  imu.blockStart = sample.t;
  finishBlock(imu.force, imu.blockDuration);
  finishBlock(imu.rate, imu.blockDuration);
}

export function isImuSilent(imu: ImuStream, t: number): boolean {
  return isOverdue(imu.cadence, t, TIMEOUT_S);
}

function isSteady(triad: TriadMonitor, limit: number, blockDuration: number): boolean {
  const swayOfNoise = Math.sqrt(dot(triad.squaredDensity, [1, 1, 1]) / blockDuration);
  return triad.sway < Math.max(limit, Math.min(1.3 * swayOfNoise, NOISIEST * limit));
}

/** Whether the readings are as steady as at rest. Smooth cruising is quiet too. */
export function isQuiet({ force, rate, blockDuration }: ImuStream): boolean {
  return isSteady(force, QUIET_FORCE_SWAY, blockDuration) && isSteady(rate, QUIET_RATE_SWAY, blockDuration);
}
