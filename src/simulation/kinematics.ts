import { compose, IDENTITY, inverse, type Quat, rotate, toRotationVector } from '../math/rotation.js';
import { add, scale, subtract, type Vec3, ZERO } from '../math/vec3.js';

export interface Pose {
  readonly position: Vec3;
  /** missionFromBody */
  readonly rotation: Quat;
}

export type Trajectory = (elapsed: number) => Pose;

export interface Kinematics extends Pose {
  /** In the mission frame. */
  readonly velocity: Vec3;
  /** In the mission frame, without gravity. */
  readonly acceleration: Vec3;
  /** In the body frame, against the mission frame. */
  readonly angularRate: Vec3;
}

/** A power of two, so that adding it to a time is exact. Truncation and rounding both stay near 1e-6 m/s². */
const STEP_S = 2 ** -9;

/**
 * Rates come from central differences of the poses. That shares no formula with any estimator, so a wrong
 * lever-arm or rotation term cannot cancel between the simulator and the code under test.
 */
export function kinematicsAt(trajectory: Trajectory, elapsed: number): Kinematics {
  const before = trajectory(elapsed - STEP_S);
  const { position, rotation } = trajectory(elapsed);
  const after = trajectory(elapsed + STEP_S);
  const stepIn = subtract(position, before.position);
  const stepOut = subtract(after.position, position);
  const turn = toRotationVector(compose(inverse(before.rotation), after.rotation));
  return {
    position,
    rotation,
    velocity: scale(add(stepIn, stepOut), 0.5 / STEP_S),
    acceleration: scale(subtract(stepOut, stepIn), 1 / STEP_S ** 2),
    angularRate: scale(turn, 0.5 / STEP_S),
  };
}

/** The trajectory of a frame that is fixed to the body. */
export function mountedOn(body: Trajectory, offset: Vec3 = ZERO, bodyFromSensor: Quat = IDENTITY): Trajectory {
  return (elapsed) => {
    const { position, rotation } = body(elapsed);
    return { position: add(position, rotate(rotation, offset)), rotation: compose(rotation, bodyFromSensor) };
  };
}
