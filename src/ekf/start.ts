/** Gives filters their first position and attitude, and gives them new ones when the old are lost. */
import { compose, fromYaw, IDENTITY, type Quat, rotate, yawOf } from '../math/rotation.js';
import { add, norm, subtract, type Vec3, ZERO } from '../math/vec3.js';
import type { InitialPose, Sensor } from '../mission/mission.js';
import { copyPlain } from '../mission/plain-data.js';
import type { Platform } from '../models/platform.js';
import { SLOPE } from '../monitors/manoeuvres.js';
import { levelledAttitude } from '../startup/levelling.js';
import type { Bank } from './bank.js';
import { type Context, createFilter, type Filter } from './filter.js';
import { isImu } from './propagation/driver.js';
import { pinToFloor } from './propagation/predict.js';
import { addNoise, forget, forgetAxis, sigmaOf } from './state.js';

/** Where a point of the vehicle is. */
export interface Place {
  readonly position: Vec3;
  readonly sigma: Vec3;
  /** From the tracked point to that point, in body axes. */
  readonly leverArm: Vec3;
  readonly logWeight?: number;
}

const HEADINGS = 8;
const HEADING_SIGMA = Math.PI / HEADINGS;
/** Beyond this sigma, a single filter may converge on the wrong heading. */
const LOST_HEADING_SIGMA = 0.8;
const STATED_POSITION_SIGMA = 0.3;
const STATED_YAW_SIGMA = 0.05;
/** Levelling takes any acceleration for a tilt. */
const TILT_SIGMA = { levelled: 0.08, assumed: 0.06 };
/** How fast a vehicle that carries such a sensor may be going at the start. */
const SPEED_SIGMA: Record<Sensor['type'], number> = { gnss: 20, wheel: 15, position: 10, range: 2, imu: 0.1 };

const FASTEST_CLIMB = 3;

export function startSpeedSigma({ sensors, hasAbsoluteSensor }: Platform): number {
  const telling = sensors.filter(({ type }) => type !== 'wheel' || !hasAbsoluteSensor);
  return Math.max(...telling.map(({ type }) => SPEED_SIGMA[type]));
}

/** Moves a filter to a place. What it has learnt of its sensors stays. */
export function relocate(filter: Filter, context: Context, place: Place): void {
  const { state } = filter;
  const { position, velocity, attitude } = state.body;
  const reach = norm(place.leverArm);
  const arm: Vec3 = filter.oriented ? rotate(attitude.value, place.leverArm) : [0, 0, place.leverArm[2]];
  position.value = subtract(place.position, arm);
  forget(state, position, place.sigma);
  if (context.platform.hasAbsoluteSensor) addNoise(state, position, reach ** 2);

  const { floor, motion } = context.platform;
  const wheelSpeeds = [...context.driver.wheels.values()].map(({ latest }) => Math.abs(latest.speed));
  const speedSigma = Math.max(startSpeedSigma(context.platform), ...wheelSpeeds);
  const climbSigma = floor === null ? Math.min(speedSigma * (motion === 'free' ? 1 : SLOPE), FASTEST_CLIMB) : 0;
  forget(state, velocity, [speedSigma, speedSigma, climbSigma]);
  filter.logWeight += place.logWeight ?? 0;
  filter.peakSpeed = 0;
  filter.standing = false;
  pinToFloor(filter, context);
}

export function startAt(context: Context, places: readonly Place[]): Bank {
  return places.map((place) => {
    const filter = createFilter(context.platform);
    relocate(filter, context, place);
    return filter;
  });
}

export function statedAttitude(initial: InitialPose | undefined): Quat | null {
  return initial?.rotation ?? (initial?.yaw === undefined ? null : fromYaw(initial.yaw));
}

/** Sets the attitude from a yaw and, where an IMU drives, from gravity. */
function face(filter: Filter, { driver: { stream }, platform }: Context, yaw: number, yawSigma: number): void {
  const { state } = filter;
  const { attitude } = state.body;
  const imu = stream && isImu(stream) ? stream : null;
  attitude.value = imu ? levelledAttitude(imu.force.trend, yaw) : fromYaw(yaw);
  const assumedSigma = stream && platform.floor === null ? TILT_SIGMA.assumed : 0;
  const tiltSigma = imu ? TILT_SIGMA.levelled : assumedSigma;
  forget(state, attitude, [tiltSigma, tiltSigma, yawSigma]);
  state.velocityFollowsBody = stream !== null;
  filter.oriented = true;
}

/** One filter for each of several headings. `turn` gives a copy its new yaw. */
function fanOut(filter: Filter, turn: (copy: Filter, byAngle: number) => void): Bank {
  return Array.from({ length: HEADINGS }, (_, i) => {
    const copy = copyPlain(filter);
    turn(copy, (2 * Math.PI * i) / HEADINGS);
    return copy;
  });
}

/**
 * Gives an attitude to a filter that has none.
 * @param stated the attitude that the mission gives for this moment, if any
 */
export function orient(filter: Filter, context: Context, stated: Quat | null): Bank {
  const { platform } = context;
  if (stated === null && platform.hasAbsoluteSensor) {
    return fanOut(filter, (copy, yaw) => face(copy, context, yaw, HEADING_SIGMA));
  }
  // With nothing to tie it to, the start itself defines the mission frame.
  face(filter, context, yawOf(stated ?? IDENTITY), platform.hasAbsoluteSensor ? STATED_YAW_SIGMA : 0);
  return [filter];
}

/** For an IMU that takes over from another drive, which could not follow the tilt. */
export function relevel(filter: Filter, context: Context): void {
  const { state } = filter;
  const { attitude } = state.body;
  face(filter, context, yawOf(attitude.value), sigmaOf(state, attitude, 2));
}

export function hasLostHeading({ oriented, state }: Filter): boolean {
  return oriented && sigmaOf(state, state.body.attitude, 2) > LOST_HEADING_SIGMA;
}

/** Starts the search for the heading again. The tilt stays as it is. */
export function searchHeading(filter: Filter): Bank {
  return fanOut(filter, ({ state }, byAngle) => {
    const { attitude } = state.body;
    attitude.value = compose(fromYaw(byAngle), attitude.value);
    const tiltSigma = Math.hypot(sigmaOf(state, attitude, 0), sigmaOf(state, attitude, 1));
    forget(state, attitude, [tiltSigma, tiltSigma, HEADING_SIGMA]);
  });
}

/** Makes room for a height that the filter had ruled out. */
export function resetHeight({ state }: Filter, jump: number, sigma: number): void {
  const { position, velocity } = state.body;
  position.value = add(position.value, [0, 0, jump]);
  forgetAxis(state, position, 2, sigma);
  forgetAxis(state, velocity, 2, 1);
}

/** Where the mission says that the vehicle starts, or where it starts for want of any tie to the mission frame. */
export function statedPlace({ platform }: Context): Place | null {
  const { initial, hasAbsoluteSensor, reference } = platform;
  if (!initial?.position && hasAbsoluteSensor) return null;
  const sigma = hasAbsoluteSensor ? STATED_POSITION_SIGMA : 0;
  const attitude = statedAttitude(initial) ?? (hasAbsoluteSensor ? null : IDENTITY);
  const origin = initial?.position ?? ZERO;
  const position = attitude ? add(origin, rotate(attitude, reference)) : origin;
  return { position, sigma: [sigma, sigma, sigma], leverArm: attitude ? ZERO : subtract(ZERO, reference) };
}
