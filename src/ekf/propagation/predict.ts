import { addScaled } from '../../math/vec3.js';
import { roughlyLevel } from '../../models/level.js';
import { upOf } from '../../models/surroundings.js';
import { doubtOf } from '../../monitors/dissent.js';
import { armTo, type Context, type Filter, partOf } from '../filter.js';
import { wheelAidOf } from '../sources/wheel.js';
import { forgetAxis } from '../state.js';
import { update } from '../update.js';
import { propagateWheels } from './dead-reckoning.js';
import type { InertialStep, Step, WheelStep } from './driver.js';
import { addInertialCalibration } from './inertial-calibration.js';
import { beginStride, finishStride, LONGEST_STRIDE_S, strapdown } from './inertial.js';
import { propagateSteady } from './steady.js';

/** A longer silence adds no more doubt: the position is as good as unknown, and the numbers stay in range. */
const LONGEST_STEP_S = 120;
const ACCELERATION_MEMORY_S = 0.05;
/** With the slope's random walk, this holds an unmeasured tilt to about 0.06 rad. */
const LEVELLING = { everyMetres: 1, sigma: 0.25 };

function keepRoughlyLevel(filter: Filter, { surroundings }: Context, step: WheelStep): void {
  filter.wayUnlevelled += Math.abs(step.forward);
  if (filter.wayUnlevelled < LEVELLING.everyMetres) return;
  const sigma = LEVELLING.sigma * Math.sqrt(LEVELLING.everyMetres / filter.wayUnlevelled);
  update(filter.state, roughlyLevel, { attitude: filter.state.body.attitude, up: upOf(surroundings), sigma });
  filter.wayUnlevelled = 0;
}

/** On a flat floor the height is a fact, not an estimate. */
export function pinToFloor(filter: Filter, { platform }: Context): void {
  if (platform.floor === null) return;
  const { state } = filter;
  const { position } = state.body;
  position.value = [position.value[0], position.value[1], platform.floor - armTo(filter, platform)[2]];
  forgetAxis(state, position, 2, 0);
}

/** Brings the covariance up to the state. Whatever reads or changes the two together has to come after this. */
export function catchUp(filter: Filter, context: Context): void {
  if (filter.stride === null) return;
  finishStride(filter.state, filter.stride, doubtOf(filter.dissent, context.driver.t ?? 0));
  filter.stride = null;
  pinToFloor(filter, context);
}

function predictInertial(filter: Filter, context: Context, step: InertialStep): void {
  const { state } = filter;
  const { sensor } = step.imu;
  const calibration = partOf(filter.imus, sensor.id, () => addInertialCalibration(state, sensor, context.hasRelapsed));
  if (filter.stride?.calibration !== calibration || step.gap > 0) catchUp(filter, context);
  const stride = (filter.stride ??= beginStride(state.body, calibration, step, context.platform.motion));
  const speedUp = strapdown(state.body, stride, step, context.surroundings);

  const surprise = addScaled(speedUp, filter.acceleration, -step.dt);
  filter.acceleration = addScaled(filter.acceleration, surprise, 1 / (step.dt + ACCELERATION_MEMORY_S));
  if (stride.dt >= LONGEST_STRIDE_S) catchUp(filter, context);
}

export function predict(filter: Filter, context: Context, step: Step, t: number): void {
  const { state } = filter;
  filter.drive = step.kind;
  if (step.kind === 'inertial') return predictInertial(filter, context, step);

  catchUp(filter, context);
  if (step.kind === 'wheel') {
    const onFlatFloor = context.platform.floor !== null;
    propagateWheels(state, wheelAidOf(filter, step.wheels).calibration, step, onFlatFloor, doubtOf(filter.dissent, t));
    if (!onFlatFloor) keepRoughlyLevel(filter, context, step);
  } else {
    propagateSteady(state, filter.manoeuvres, t, Math.min(step.dt, LONGEST_STEP_S));
  }
  pinToFloor(filter, context);
}
