/** Prediction at constant velocity, where nothing measures the motion. */
import { addScaled } from '../../math/vec3.js';
import { accelerationDensities, type Manoeuvres } from '../../monitors/manoeuvres.js';
import { addCrossCovariance, addVariance, transform } from '../covariance.js';
import { sigmaOf, type State } from '../state.js';
import { Transition } from '../transition.js';

/** How fast a vehicle turns unseen, in rad per √s. */
const YAW_WALK = 0.4;

const transition = new Transition();

/** @param densities of the white acceleration along each axis, in (m/s)² per second */
export function propagateSteady(state: State, manoeuvres: Manoeuvres, dt: number): void {
  const { position, velocity, attitude } = state.body;
  const { covariance } = state;
  position.value = addScaled(position.value, velocity.value, dt);
  transition.clear();
  transition.coupleAll(position, velocity, dt);
  transform(covariance, transition);

  accelerationDensities(manoeuvres).forEach((density, axis) => {
    addVariance(covariance, position.column + axis, (density * dt ** 3) / 3);
    addCrossCovariance(covariance, position.column + axis, velocity.column + axis, (density * dt ** 2) / 2);
    addVariance(covariance, velocity.column + axis, density * dt);
  });
  const roomToUnknown = Math.max(0, Math.PI ** 2 - sigmaOf(state, attitude, 2) ** 2);
  addVariance(covariance, attitude.column + 2, Math.min(YAW_WALK ** 2 * dt, roomToUnknown));
}
