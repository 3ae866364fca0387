/** Zero-velocity and zero-rate updates, which keep a vehicle at rest from drifting. */
import { rotateBack } from '../../math/rotation.js';
import { smoothingShare } from '../../math/scalar.js';
import { AXES, distance, norm, subtract, ZERO } from '../../math/vec3.js';
import { zeroRate } from '../../models/turning.js';
import { pointVelocity } from '../../models/velocity.js';
import { type ImuStream, isQuiet } from '../../monitors/imu-stream.js';
import { blockMean } from '../../monitors/triad-monitor.js';
import { areWheelsSilent } from '../../monitors/wheel-stream.js';
import type { Context, Filter } from '../filter.js';
import { accelerationOf } from '../rates.js';
import { sigmasOf } from '../state.js';
import { update } from '../update.js';

const VELOCITY_SIGMA = 0.02;
const RATE_SIGMA_FLOOR = 1e-3;
const GATE_SIGMAS = 4;
const WHEELS_STILL_FOR_S = 0.25;
/** A vehicle that was never seen to move counts as standing only where its velocity is known this well. */
const SURE_VELOCITY_SIGMA = 0.25;
/** One that was must be below this many m/s, and either surely below this share of its speed or shake much less. */
const SLOWED = { share: 0.25, speed: 2.5 };
const CALMED_SHARE = 0.25;
const VIBRATION_MEMORY_S = 10;
const LARGEST_ACCELERATION = 0.25;
const LARGEST_FORCE_STEP = 0.12;

/** True or false where wheels can tell, else null. */
function wheelsStand({ driver }: Context, t: number): boolean | null {
  for (const wheels of driver.wheels.values()) {
    if (wheels.onTrial || areWheelsSilent(wheels, t)) continue;
    return wheels.stillSince !== null && t - wheels.stillSince >= WHEELS_STILL_FOR_S;
  }
  return null;
}

/** An IMU is as quiet in smooth cruising as at rest, so the estimate itself has to have come to a halt. */
function hasHalted(filter: Filter, context: Context, imu: ImuStream): boolean {
  const { state } = filter;
  const speed = norm(state.body.velocity.value);
  const [sigmaX, sigmaY] = sigmasOf(state, state.body.velocity);
  const sigma = Math.max(sigmaX, sigmaY);
  const vibration = norm(imu.force.densityBySample);
  if (speed > 3 * sigma + VELOCITY_SIGMA) {
    filter.peakSpeed = Math.max(filter.peakSpeed, speed);
    filter.movingVibration +=
      smoothingShare(imu.blockDuration, VIBRATION_MEMORY_S) * (vibration - filter.movingVibration);
  }

  if (!isQuiet(imu) || distance(blockMean(imu.force), imu.force.trend) > LARGEST_FORCE_STEP + imu.force.sway)
    return false;
  const [accelerationX, accelerationY] = accelerationOf(filter, context) ?? ZERO;
  if (Math.hypot(accelerationX, accelerationY) > LARGEST_ACCELERATION + 2 * imu.force.sway) return false;
  if (filter.standing) return true;
  if (speed > SLOWED.speed) return false;
  if (filter.peakSpeed === 0) return sigma < SURE_VELOCITY_SIGMA || !context.platform.hasAbsoluteSensor;
  return speed + 2 * sigma < SLOWED.share * filter.peakSpeed || vibration < CALMED_SHARE * filter.movingVibration;
}

/** To be called with each of the IMU's blocks. */
export function holdStill(filter: Filter, context: Context, imu: ImuStream, t: number): void {
  const { state } = filter;
  const { body } = state;
  const halted = hasHalted(filter, context, imu);
  const atRest = { body, swing: ZERO, measured: ZERO, axes: AXES, sigma: VELOCITY_SIGMA };
  filter.standing =
    (wheelsStand(context, t) ?? halted) && update(state, pointVelocity, atRest, { gateSigmas: GATE_SIGMAS }).fused;
  if (!filter.standing) return;
  filter.peakSpeed = 0;

  const gyroBias = filter.imus.get(imu.sensor.id)?.gyro.bias;
  if (gyroBias && isQuiet(imu)) {
    const sigmaOfMean = (axis: number): number =>
      Math.sqrt(RATE_SIGMA_FLOOR ** 2 + imu.rate.squaredDensity[axis] / imu.blockDuration);
    const gyroReading = subtract(blockMean(imu.rate), rotateBack(body.attitude.value, context.surroundings.earthRate));
    update(
      state,
      zeroRate,
      { gyroBias, gyroReading, sigma: [sigmaOfMean(0), sigmaOfMean(1), sigmaOfMean(2)] },
      { gateSigmas: GATE_SIGMAS },
    );
  }
}
