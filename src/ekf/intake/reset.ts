/** Recovery from lock-out: the estimate gives way to a source that it keeps rejecting. */
import { wrapAngle, yawOf } from '../../math/rotation.js';
import { distance } from '../../math/vec3.js';
import { copyPlain } from '../../mission/plain-data.js';
import { addNoise } from '../state.js';
import { type Place, relocate } from '../start.js';
import { start, type Vehicle } from '../vehicle.js';

/** A lock-out this soon after a start or a reset shows that more than the position was wrong. */
const RELAPSE_S = 30;
/** The position's error may have come from the attitude, so that gets room too. */
const ATTITUDE_DOUBT = 0.05;

/** Keeps the bank from doubling with each pair of mirrored places. */
const MOST_SURVIVORS = 8;

/** Moves every hypothesis to each of the places. */
export function relocateAll(vehicle: Vehicle, places: readonly Place[]): void {
  const survivors = places.length > 1 ? vehicle.bank.slice(0, MOST_SURVIVORS) : vehicle.bank;
  vehicle.bank = places.flatMap((place) =>
    survivors.map((filter) => {
      const copy = copyPlain(filter);
      relocate(copy, vehicle, place);
      return copy;
    }),
  );
}

export function reset(vehicle: Vehicle, t: number, source: string, places: readonly Place[]): void {
  const before = vehicle.bank[0].state.body;
  const isRelapse = t - (vehicle.lastReset ?? vehicle.firstStart ?? t) < RELAPSE_S;
  // A start that never settled, or was only stated, has nothing worth keeping.
  const restarted = isRelapse || vehicle.lastHeld === null || vehicle.bank.length > 1;
  vehicle.lastReset = t;
  if (restarted) {
    start(vehicle, t, places);
  } else {
    relocateAll(vehicle, places);
    for (const { state, drive } of vehicle.bank) {
      if (drive === 'inertial') addNoise(state, state.body.attitude, ATTITUDE_DOUBT ** 2);
    }
  }

  const after = vehicle.bank[0].state.body;
  const positionJump = distance(before.position.value, after.position.value);
  const headingJump = Math.abs(wrapAngle(yawOf(after.attitude.value) - yawOf(before.attitude.value)));
  const message =
    `${source} kept disagreeing and no other source holds the estimate: position reset by ${positionJump.toFixed(2)} m` +
    (restarted ? '; heading and calibration start afresh' : '');
  vehicle.supervisor.events.push({
    kind: 'reset',
    t,
    source,
    message,
    positionJump,
    ...(restarted ? {} : { headingJump }),
  });
}
