/** Takes GNSS and position fixes: starts from them, fuses them, or gives way to them. */
import { uniform } from '../../math/vec3.js';
import type { Fix } from '../../models/fix.js';
import { leverArmOf } from '../../models/platform.js';
import type { Outcome } from '../../monitors/outcome.js';
import { admit, recordOutcome, recordTrust } from '../../monitors/source-record.js';
import { isVouchedForByAnother, judgeFix, type Source } from '../../monitors/supervisor.js';
import { fuseFix, type FixOutcomes } from '../sources/fix.js';
import { type Place, resetHeight } from '../start.js';
import { advance, announceStart, correctAll, start, type Vehicle } from '../vehicle.js';
import { reset } from './reset.js';

/** A start from a fix is wide, and the fix is then fused like any other, which ties it to the receiver's error. */
const WIDENING = 10;
const UNKNOWN_HEIGHT_SIGMA = 100;
const HEIGHT_PATIENCE_S = 10;

function placeOf({ platform }: Vehicle, { position, sigmas, sensor }: Fix): Place {
  const [x, y] = uniform(WIDENING * sigmas.horizontal);
  const z = sigmas.vertical < Infinity ? WIDENING * sigmas.vertical : UNKNOWN_HEIGHT_SIGMA;
  return { position, sigma: [x, y, z], leverArm: leverArmOf(platform, sensor) };
}

/** The height alone may be locked out, and is then reset alone. */
function watchHeight(vehicle: Vehicle, source: Source, fix: Fix, outcome: Outcome): void {
  const { t, sensor } = fix;
  const { heightFailingSince, supervisor } = vehicle;
  if (outcome.fused) {
    vehicle.knowsHeight = true;
    heightFailingSince.delete(sensor.id);
    return;
  }
  const since = heightFailingSince.get(sensor.id) ?? t;
  heightFailingSince.set(sensor.id, since);
  if (t - since < HEIGHT_PATIENCE_S || isVouchedForByAnother(supervisor, source, t)) return;

  for (const filter of vehicle.bank) resetHeight(filter, outcome.innovation, WIDENING * fix.sigmas.vertical);
  heightFailingSince.delete(sensor.id);
  const positionJump = Math.abs(outcome.innovation);
  const message = `${sensor.id} kept disagreeing on the height: reset by ${positionJump.toFixed(2)} m`;
  supervisor.events.push({ kind: 'reset', t, source: sensor.id, message, positionJump, headingJump: 0 });
}

export function takeFix(vehicle: Vehicle, source: Source, fix: Fix): void {
  const { t, sensor } = fix;
  const { record } = source;
  const fuse = (trial: boolean): FixOutcomes =>
    correctAll(vehicle, t, (filter) => fuseFix(filter, vehicle, fix, trial));
  advance(vehicle, t);
  // Probation protects an estimate that something has held; a start that was only stated has yet to prove itself.
  const trial = (admit(record, t) && vehicle.lastHeld !== null) || record.faulty;
  if (vehicle.bank.length === 0) {
    start(vehicle, t, [placeOf(vehicle, fix)]);
    announceStart(vehicle, t, sensor.id);
    recordTrust(record, t);
  }

  let outcomes = fuse(trial && (record.onProbation || record.faulty));
  const isLockedOut = judgeFix(vehicle.supervisor, source, t, outcomes.horizontal);
  if (isLockedOut || (vehicle.lastHeld === null && record.failures >= 3)) {
    reset(vehicle, t, sensor.id, [placeOf(vehicle, fix)]);
    recordTrust(record, t);
    outcomes = fuse(false);
    record.rejected--;
    recordOutcome(record, t, outcomes.horizontal);
  }
  if (!outcomes.horizontal.fused) return;
  record.onProbation = false;
  vehicle.lastHeld = t;
  if (sensor.type === 'gnss') vehicle.lastFix = { sensor: sensor.id, kind: fix.kind };
  if (outcomes.vertical) watchHeight(vehicle, source, fix, outcomes.vertical);
}
