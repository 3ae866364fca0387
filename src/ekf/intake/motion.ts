/** Takes IMU and wheel samples: they drive the prediction, or correct it where another sensor drives. */
import type { ImuSample, WheelSample } from '../../mission/measurement.js';
import type { ImuSensor, WheelSensor } from '../../mission/mission.js';
import { leverArmOf } from '../../models/platform.js';
import { beat } from '../../monitors/cadence.js';
import { addImuSample, isImuSilent, startImuStream } from '../../monitors/imu-stream.js';
import { recordUse, type SourceRecord } from '../../monitors/source-record.js';
import { blame, isTracking, observe } from '../../monitors/supervisor.js';
import { addWheelSample, areWheelsSilent, startWheelStream } from '../../monitors/wheel-stream.js';
import { isImu } from '../propagation/driver.js';
import { constrainMotion } from '../sources/no-slip.js';
import { holdStill } from '../sources/standstill.js';
import { fuseWheels } from '../sources/wheel.js';
import { advance, type Vehicle } from '../vehicle.js';

/** The wheels may have caused a lock-out, so after a reset the other sources have the first word on the speed. */
const TRIAL_AFTER_RESET_S = 3;

export function takeImu(vehicle: Vehicle, sensor: ImuSensor, record: SourceRecord, sample: ImuSample): void {
  const { driver } = vehicle;
  const { t } = sample;
  let imu = driver.imus.get(sensor.id);
  if (imu && !isImuSilent(imu, t)) addImuSample(imu, sample);
  else driver.imus.set(sensor.id, (imu = startImuStream(sensor, leverArmOf(vehicle.platform, sensor), sample)));
  beat(record.cadence, t);
  advance(vehicle, t, imu);

  // A second IMU stands by.
  record.unused = driver.stream !== imu;
  if (record.unused || vehicle.bank.length === 0) return;
  recordUse(record, t);
  if (!imu.blockFinished) return;
  for (const filter of vehicle.bank) {
    holdStill(filter, vehicle, imu, t);
    constrainMotion(filter, vehicle, t, imu.blockDuration);
  }
}

export function takeWheels(vehicle: Vehicle, sensor: WheelSensor, record: SourceRecord, sample: WheelSample): void {
  const { driver, supervisor } = vehicle;
  const { t } = sample;
  let wheels = driver.wheels.get(sensor.id);
  if (wheels && !areWheelsSilent(wheels, t)) addWheelSample(wheels, sample);
  else driver.wheels.set(sensor.id, (wheels = startWheelStream(sensor, leverArmOf(vehicle.platform, sensor), sample)));
  beat(record.cadence, t);
  wheels.onTrial = record.faulty || (vehicle.lastReset !== null && t - vehicle.lastReset < TRIAL_AFTER_RESET_S);
  advance(vehicle, t, wheels);

  const { stream } = driver;
  if (vehicle.bank.length === 0 || stream === null) return;
  if (stream === wheels) return recordUse(record, t);
  // A second wheel sensor stands by while the first drives.
  record.unused = !isImu(stream);
  if (!isImu(stream) || vehicle.bank[0].drive !== 'inertial') return;

  const [outcome] = vehicle.bank.map((filter) => fuseWheels(filter, vehicle, wheels, stream, t));
  // A sample inside a window shares the fate of the window before.
  if (outcome) observe(supervisor, sensor.id, record, t, outcome);
  else if (record.failures > 0 || wheels.onTrial) record.rejected++;
  else recordUse(record, t);
  if (record.failures > 0 && isTracking(supervisor, t)) blame(supervisor, sensor.id, record, t, 'm/s');
}
