import { add, ZERO } from '../../math/vec3.js';
import type { PositionFix } from '../../mission/measurement.js';
import type { PositionSensor } from '../../mission/mission.js';
import { covers, type Mounting, rounded3, sampleTimes, type Timing } from './device.js';
import type { FalseFixes } from './gnss.js';

export interface PositionDevice extends Timing {
  /** White noise, in metres per axis. */
  readonly noise: number;
  readonly reportsSigmas: boolean;
  readonly falseFixes: readonly FalseFixes[];
}

/** The fixes that a UWB tag works out by itself. */
export const POSITION_DEFAULTS: PositionDevice = { rate: 2, noise: 0.2, reportsSigmas: false, falseFixes: [] };

export function* positionSamples(
  sensor: PositionSensor,
  device: PositionDevice,
  { trajectory, duration, random: source }: Mounting,
): Generator<PositionFix> {
  const random = source.fork('noise');
  for (const t of sampleTimes(device, duration, random)) {
    const lie = device.falseFixes.find((span) => covers(span, t))?.offset ?? ZERO;
    const position = rounded3(add(trajectory(t).position, add(random.normal3(device.noise), lie)), 4);
    yield { type: 'position', sensor: sensor.id, t, position, ...(device.reportsSigmas && { sigma: device.noise }) };
  }
}
