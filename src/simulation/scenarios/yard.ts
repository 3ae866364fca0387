import { fromYaw } from '../../math/rotation.js';
import type { Scenario } from '../scenario.js';

/**
 * From open sky with RTK into a hall with anchors, and back. The hall spans x from 30 to 66 and y from 0 to 26, with
 * two gates in its west wall. Two anchors hang outside, so the ranges begin where the fixes get worse.
 */
export const yard: Scenario = {
  mission: {
    name: 'yard',
    backend: 'ekf',
    motion: 'ground',
    lateness: 1,
    origin: { lat: 52.31, lon: 9.82, height: 105 },
    anchors: [
      { id: 'A1', position: [31, 1, 3] },
      { id: 'A2', position: [48, 0.5, 5.5] },
      { id: 'A3', position: [65, 1, 2.5] },
      { id: 'A4', position: [65, 25, 5] },
      { id: 'A5', position: [48, 25.5, 2.5] },
      { id: 'A6', position: [31, 25, 5.5] },
      { id: 'G1', position: [27, -1, 4] },
      { id: 'G2', position: [27, 27, 3] },
    ],
    sensors: [
      { id: 'imu', type: 'imu', offset: [0.15, -0.05, 0.3], rotation: fromYaw(Math.PI / 2) },
      { id: 'wheels', type: 'wheel', track: 0.6, timeOffset: -0.02 },
      { id: 'gnss', type: 'gnss', offset: [-0.2, 0, 0.9] },
      { id: 'tag', type: 'range', offset: [0.3, 0, 0.8] },
    ],
  },
  path: {
    kind: 'drive',
    speed: 1.5,
    acceleration: 0.8,
    cornerCut: 3,
    waypoints: [
      { at: [0, 0], stop: 5 },
      { at: [12, -3] },
      { at: [20, 6] },
      { at: [44, 6], speed: 1.1 },
      { at: [60, 5], speed: 1.1 },
      { at: [60, 21], stop: 4, speed: 1.1 },
      { at: [42, 20] },
      { at: [16, 20] },
      { at: [6, 28] },
      { at: [-6, 18] },
    ],
  },
  duration: 200,
  buildings: [{ min: [30, 0], max: [66, 26] }],
  walls: [
    { from: [30, 0], to: [30, 3] },
    { from: [30, 9], to: [30, 17] },
    { from: [30, 23], to: [30, 26] },
    { from: [46, 13], to: [52, 13], delay: 0.4 },
  ],
  devices: {
    imu: { accelVibration: 0.008, gyroVibration: 4e-4 },
    wheels: { slips: [{ from: 120, to: 121.5, excess: 0.5, every: 170 }] },
    tag: { reach: 40 },
  },
};
