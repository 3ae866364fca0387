import type { Scenario } from '../scenario.js';

/** A multicopter in a 10 × 8 × 4 m room with an anchor in each corner, its IMU upside down. */
export const drone: Scenario = {
  mission: {
    name: 'drone',
    backend: 'ekf',
    motion: 'free',
    lateness: 1,
    anchors: [
      { id: 'A1', position: [0, 0, 0.2] },
      { id: 'A2', position: [10, 0, 0.2] },
      { id: 'A3', position: [10, 8, 0.2] },
      { id: 'A4', position: [0, 8, 0.2] },
      { id: 'A5', position: [0, 0, 3.8] },
      { id: 'A6', position: [10, 0, 3.8] },
      { id: 'A7', position: [10, 8, 3.8] },
      { id: 'A8', position: [0, 8, 3.8] },
    ],
    sensors: [
      { id: 'imu', type: 'imu', rotation: [1, 0, 0, 0] },
      { id: 'tag', type: 'range', offset: [0.04, 0, 0.08] },
    ],
  },
  path: {
    kind: 'flight',
    speed: 1.5,
    acceleration: 2,
    cornerCut: 1.2,
    yaw: 2,
    swing: { amplitude: 1.2, wavelength: 14 },
    waypoints: [
      { at: [2, 2, 0.1], stop: 5, speed: 0.7 },
      { at: [2, 2, 1.6] },
      { at: [8, 1.5, 2.4] },
      { at: [8.5, 6.5, 1.2] },
      { at: [5, 4, 3], stop: 1 },
      { at: [1.5, 6.5, 2] },
      { at: [7, 6, 2.8] },
      { at: [6, 2, 1] },
      { at: [2.5, 2.5, 1.4], speed: 0.5 },
    ],
  },
  duration: 120,
  devices: {
    imu: { rate: 200, accelVibration: 0.01, gyroVibration: 6e-4 },
    tag: { rate: 10, simultaneous: true, noise: 0.04, multipath: 0.02, longOutliers: 0.003 },
  },
};
