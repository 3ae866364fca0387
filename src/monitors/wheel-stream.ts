/** One wheel sensor's samples, of whatever layout, as the motion of the axle that does not steer. */
import { IDENTITY, type Quat } from '../math/rotation.js';
import type { Vec3 } from '../math/vec3.js';
import type { WheelSample } from '../mission/measurement.js';
import type { WheelSensor } from '../mission/mission.js';
import { beat, type Cadence, createCadence, isOverdue } from './cadence.js';
import { createScatter, type Scatter, watchScatter } from './scatter.js';

export interface Twist {
  readonly speed: number;
  /** Null where the wheels do not measure it. */
  readonly yawRate: number | null;
  readonly lateral: number;
}

export interface WheelStream {
  readonly sensor: WheelSensor;
  readonly bodyFromAxle: Quat;
  readonly leverArm: Vec3;
  readonly cadence: Cadence;
  layout: WheelSample['layout'];
  /** The stamp of the sample before the latest. */
  previousT: number;
  /** Whether the latest sample is the stream's first. After a silence, a new stream starts. */
  isNew: boolean;
  latest: Twist;
  previous: Twist;
  readonly speedScatter: Scatter;
  readonly yawRateScatter: Scatter;
  /** The speed's rate of change, lightly smoothed. */
  acceleration: number;
  /** Since when every reading has been zero; null while they are not. */
  stillSince: number | null;
  /** While set, its readings are tested against the estimate and not fused. */
  onTrial: boolean;
  /** While set, it does not drive the prediction. */
  benched: boolean;
}

/** After this long without a sample, the wheels no longer drive the prediction. */
const TIMEOUT_S = 2.2;
const ACCELERATION_MEMORY_S = 0.2;
/** Beyond this share of the speed, plus a floor in m/s, one of two axles is slipping. */
const AXLE_MISMATCH = { share: 0.1, floor: 0.1 };
const STILL_SPEED = 1e-3;

function pairTwist(left: number, right: number, track: number | undefined): Twist {
  return { speed: (left + right) / 2, yawRate: track ? (right - left) / track : null, lateral: 0 };
}

/** The rear axle, unless it has parted from the front one and that has carried on as before. */
function grippingAxle(front: Twist, rear: Twist, track: number | undefined, lastSpeed: number): Twist {
  // Steered wheels run on a wider circle; no wheelbase is stated, and two tracks is more than any.
  const widerCircle = Math.hypot(rear.speed, 2 * (track ?? 0) * (rear.yawRate ?? 0)) - Math.abs(rear.speed);
  const tolerance = AXLE_MISMATCH.floor + AXLE_MISMATCH.share * Math.abs(lastSpeed) + widerCircle;
  const parted = Math.abs(front.speed - rear.speed) > tolerance;
  return parted && Math.abs(front.speed - lastSpeed) < Math.abs(rear.speed - lastSpeed) ? front : rear;
}

function twistOf({ track }: WheelSensor, sample: WheelSample, before?: Twist): Twist {
  switch (sample.layout) {
    case 'twist':
      return { speed: sample.speed, yawRate: sample.yawRate ?? null, lateral: sample.lateral ?? 0 };
    case 'pair':
      return pairTwist(sample.left, sample.right, track);
    case 'four': {
      const rear = pairTwist(sample.rl, sample.rr, track);
      return before ? grippingAxle(pairTwist(sample.fl, sample.fr, track), rear, track, before.speed) : rear;
    }
  }
}

export function isStill({ speed, yawRate, lateral }: Twist): boolean {
  return Math.abs(speed) + Math.abs(yawRate ?? 0) + Math.abs(lateral) < STILL_SPEED;
}

export function startWheelStream(sensor: WheelSensor, leverArm: Vec3, sample: WheelSample): WheelStream {
  const twist = twistOf(sensor, sample);
  const cadence = createCadence();
  beat(cadence, sample.t);
  return {
    sensor,
    bodyFromAxle: sensor.rotation ?? IDENTITY,
    leverArm,
    cadence,
    layout: sample.layout,
    previousT: sample.t,
    isNew: true,
    latest: twist,
    previous: twist,
    speedScatter: createScatter(),
    yawRateScatter: createScatter(),
    acceleration: 0,
    onTrial: false,
    benched: false,
    stillSince: isStill(twist) ? sample.t : null,
  };
}

export function addWheelSample(wheels: WheelStream, sample: WheelSample): void {
  wheels.isNew = false;
  wheels.previousT = wheels.cadence.last ?? sample.t;
  beat(wheels.cadence, sample.t);
  wheels.layout = sample.layout;
  wheels.previous = wheels.latest;
  wheels.latest = twistOf(wheels.sensor, sample, wheels.previous);

  const dt = sample.t - wheels.previousT;
  const step = wheels.latest.speed - wheels.previous.speed;
  watchScatter(wheels.speedScatter, step);
  watchScatter(wheels.yawRateScatter, (wheels.latest.yawRate ?? 0) - (wheels.previous.yawRate ?? 0));
  wheels.acceleration += (step - wheels.acceleration * dt) / (dt + ACCELERATION_MEMORY_S);
  wheels.stillSince = isStill(wheels.latest) ? (wheels.stillSince ?? wheels.previousT) : null;
}

export function areWheelsSilent(wheels: WheelStream, t: number): boolean {
  return isOverdue(wheels.cadence, t, TIMEOUT_S);
}
