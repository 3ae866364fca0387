import type { Scenario } from '../scenario.js';

/** A robot on the flat floor of a 24 × 14 m hall. A machine hides anchors from it, and a rack lengthens their ranges. */
export const hall: Scenario = {
  mission: {
    name: 'hall',
    backend: 'ekf',
    motion: 'planar',
    lateness: 1,
    anchors: [
      { id: 'A1', position: [0, 0, 2.6] },
      { id: 'A2', position: [12, 0, 3.4] },
      { id: 'A3', position: [24, 0, 2.4] },
      { id: 'A4', position: [24, 14, 3.2] },
      { id: 'A5', position: [12, 14, 2.2] },
      { id: 'A6', position: [0, 14, 3] },
    ],
    sensors: [
      { id: 'imu', type: 'imu', offset: [0.1, 0, 0.15] },
      { id: 'wheels', type: 'wheel', track: 0.45 },
      { id: 'tag', type: 'range', offset: [0.2, 0, 0.5] },
    ],
  },
  path: {
    kind: 'drive',
    speed: 0.9,
    acceleration: 0.6,
    cornerCut: 1.5,
    waypoints: [
      { at: [3, 3], stop: 5 },
      { at: [21, 2.5] },
      { at: [21, 11.5] },
      { at: [13, 11], stop: 4, speed: 0.6 },
      { at: [12, 5.5] },
      { at: [8, 5.5] },
      { at: [7.5, 11.5] },
      { at: [2.5, 11] },
    ],
  },
  duration: 180,
  walls: [
    { from: [15.5, 7], to: [18.5, 7] },
    { from: [5, 6], to: [5, 9], delay: 0.4 },
  ],
  devices: {
    imu: { accelVibration: 0.008, gyroVibration: 4e-4 },
    wheels: { slips: [{ from: 50, to: 51.5, excess: 0.4, side: 'left', every: 90 }] },
    tag: { blockages: [{ from: 100, to: 115, anchors: ['A1', 'A2', 'A4', 'A5'], every: 180 }] },
  },
};
