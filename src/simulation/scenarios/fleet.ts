import type { Mission, Sensor } from '../../mission/mission.js';
import type { Path } from '../path.js';
import type { Device, Scenario } from '../scenario.js';
import { yard } from './yard.js';

/** Rates are lower than usual, to keep a demo that runs all day light. */
const DEVICES: Record<string, Device> = {
  imu: { ...yard.devices?.imu, rate: 50 },
  wheels: { rate: 10 },
  tag: { ...yard.devices?.tag, rate: 3 },
};

function robot(motion: Mission['motion'], sensors: readonly Sensor[], path: Path, devices = DEVICES): Scenario {
  return { ...yard, mission: { ...yard.mission, motion, sensors }, path, devices, duration: Infinity };
}

const tug = (startAt: number) => robot('ground', yard.mission.sensors, { ...yard.path, startAt });

/** Different robots that share the yard, by name. They start spread over it and never finish. */
export const FLEET: Readonly<Record<string, Scenario>> = {
  'tug-1': tug(0),
  'tug-2': tug(62),
  sweeper: robot(
    'planar',
    [
      { id: 'wheels', type: 'wheel' },
      { id: 'gnss', type: 'gnss', offset: [0, 0, 1.1] },
      { id: 'tag', type: 'range', offset: [0.2, 0, 1] },
    ],
    {
      kind: 'drive',
      speed: 1,
      acceleration: 0.6,
      cornerCut: 2,
      startAt: 20,
      waypoints: [
        { at: [14, 9], stop: 3 },
        { at: [24, 8] },
        { at: [40, 8] },
        { at: [55, 9] },
        { at: [55, 17] },
        { at: [38, 18] },
        { at: [14, 17.5] },
      ],
    },
    { ...DEVICES, wheels: { rate: 10, layout: 'twist' } },
  ),
  // Its receiver has no corrections, so its ellipse is wide until it first hears the anchors.
  forklift: robot(
    'ground',
    [
      { id: 'imu', type: 'imu', offset: [0.4, 0, 0.6] },
      { id: 'wheels', type: 'wheel', track: 1 },
      { id: 'gnss', type: 'gnss', offset: [0.2, 0, 2.1] },
      { id: 'tag', type: 'range', offset: [0.6, 0, 2] },
    ],
    {
      kind: 'drive',
      speed: 2.2,
      acceleration: 1,
      cornerCut: 5,
      startAt: 2,
      waypoints: [
        { at: [-22, 4] },
        { at: [-10, -10] },
        { at: [14, -9] },
        { at: [22, 4] },
        { at: [36, 4] },
        { at: [36, 22] },
        { at: [20, 22] },
        { at: [10, 34] },
        { at: [-20, 30] },
      ],
    },
    {
      ...DEVICES,
      wheels: { rate: 10, layout: 'four', wheelbase: 1.6 },
      gnss: { fix: 'single' },
      tag: { ...DEVICES.tag, reach: 25 },
    },
  ),
  drone: robot(
    'free',
    [
      { id: 'imu', type: 'imu' },
      { id: 'gnss', type: 'gnss', offset: [0, 0, 0.1] },
      { id: 'tag', type: 'range' },
    ],
    {
      kind: 'flight',
      speed: 2.5,
      acceleration: 2,
      cornerCut: 4,
      yaw: 0.5,
      swing: { amplitude: 1, wavelength: 60 },
      waypoints: [
        { at: [2, 12, 8], stop: 2 },
        { at: [20, 20, 3.5] },
        { at: [40, 21, 3.5] },
        { at: [62, 23, 4] },
        { at: [63, 3, 3] },
        { at: [40, 6, 3.5] },
        { at: [20, 6, 3.5] },
      ],
    },
  ),
  // An asset with nothing but a plain receiver. It stays outdoors, and has no heading.
  trailer: robot(
    'planar',
    [{ id: 'gnss', type: 'gnss' }],
    {
      kind: 'drive',
      speed: 1.2,
      acceleration: 0.5,
      cornerCut: 4,
      waypoints: [{ at: [58, -12], stop: 12 }, { at: [28, -12] }, { at: [28, -20] }, { at: [58, -20] }],
    },
    { gnss: { fix: 'dgps', rate: 2 } },
  ),
};
