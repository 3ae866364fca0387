/** A wheeled vehicle goes where its nose points. With an IMU this is a measurement, wheel sensor or none. */
import { compose, IDENTITY, rotateBack } from '../../math/rotation.js';
import { scale, UNIT_Z, ZERO } from '../../math/vec3.js';
import { type AxleInput, noSlip, type SlideCalibration } from '../../models/rolling.js';
import type { ScalarVariable } from '../../models/variable.js';
import { pointVelocity } from '../../models/velocity.js';
import { type NoiseLevel, noiseLevel } from '../../monitors/noise-level.js';
import { areWheelsSilent, type WheelStream } from '../../monitors/wheel-stream.js';
import type { Context, Filter } from '../filter.js';
import { accelerationOf, angularRateOf } from '../rates.js';
import { addScalar, type State } from '../state.js';
import { update, type UpdateOptions } from '../update.js';

export interface NoSlipAid {
  readonly left: SlideCalibration;
  readonly up: SlideCalibration;
  readonly axleShift: ScalarVariable;
  readonly leftNoise: NoiseLevel;
  readonly upNoise: NoiseLevel;
}

const PRIOR = { misalignment: 0.02, compliance: 0.005, axleShift: { road: 0.7, floor: 0.1 } };
/** In m/s, for one update each tenth of a second. */
const SIGMA = { left: 0.1, up: 0.1, offFloor: 0.05 };
/** Forward and reverse look alike at a steady speed; this many m/s backwards halve a hypothesis's odds each second. */
const UNLIKELY_REVERSE_SPEED = 1;

function addNoSlipAid(state: State, onFlatFloor: boolean): NoSlipAid {
  const slide = (name: string, used: boolean): SlideCalibration => ({
    misalignment: addScalar(state, `vehicle/${name}Misalignment`, used ? PRIOR.misalignment : 0),
    compliance: addScalar(state, `vehicle/${name}Compliance`, used ? PRIOR.compliance : 0),
  });
  return {
    left: slide('yaw', true),
    up: slide('pitch', !onFlatFloor),
    axleShift: addScalar(state, 'vehicle/axleShift', onFlatFloor ? PRIOR.axleShift.floor : PRIOR.axleShift.road),
    leftNoise: noiseLevel(1, 0.5, 20),
    upNoise: noiseLevel(1, 0.5, 20),
  };
}

function liveWheels({ driver }: Context, t: number): WheelStream | null {
  for (const wheels of driver.wheels.values()) if (!areWheelsSilent(wheels, t)) return wheels;
  return null;
}

/** @param span the time since the last call */
export function constrainMotion(filter: Filter, context: Context, t: number, span: number): void {
  const { state } = filter;
  const { body } = state;
  const { platform } = context;
  const onFlatFloor = platform.floor !== null;
  if (onFlatFloor) {
    update(
      state,
      pointVelocity,
      { body, swing: ZERO, measured: ZERO, axes: [UNIT_Z], sigma: SIGMA.offFloor },
      { gateSigmas: Infinity },
    );
  }
  // Without wheel readings, only `ground` promises wheels that cannot drive sideways.
  const wheels = liveWheels(context, t);
  if (!wheels && platform.motion !== 'ground') return;

  const aid = (filter.noSlip ??= addNoSlipAid(state, onFlatFloor));
  const [mount] = wheels ? [wheels] : context.driver.wheels.values();
  const axle: AxleInput = {
    body,
    bodyFromAxle: mount?.bodyFromAxle ?? IDENTITY,
    leverArm: mount?.leverArm ?? scale(platform.reference, -1),
    angularRate: angularRateOf(filter, context) ?? ZERO,
  };
  const missionFromAxle = compose(body.attitude.value, axle.bodyFromAxle);
  const [forwardLoad, sideLoad] = rotateBack(missionFromAxle, accelerationOf(filter, context) ?? ZERO);
  const { axleShift } = aid;
  // At rest nothing slides, which says nothing of how much it does on the move.
  const learning = (noise: NoiseLevel): UpdateOptions => (filter.standing ? {} : { noise });

  const sideways = {
    axle,
    axleShift,
    axis: 'left',
    calibration: aid.left,
    load: sideLoad,
    speed: wheels?.latest.lateral ?? 0,
  } as const;
  filter.evidence += update(
    state,
    noSlip,
    { ...sideways, sigma: SIGMA.left * aid.leftNoise.factor },
    learning(aid.leftNoise),
  ).logLikelihood;
  if (!onFlatFloor) {
    const upwards = { axle, axleShift, axis: 'up', calibration: aid.up, load: forwardLoad, speed: 0 } as const;
    update(state, noSlip, { ...upwards, sigma: SIGMA.up * aid.upNoise.factor }, learning(aid.upNoise));
  }

  const reverseSpeed = -rotateBack(missionFromAxle, body.velocity.value)[0];
  if (!wheels && reverseSpeed > 0)
    filter.evidence -= Math.LN2 * span * Math.min(reverseSpeed / UNLIKELY_REVERSE_SPEED, 5) ** 2;
}
