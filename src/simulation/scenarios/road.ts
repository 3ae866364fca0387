import { fromYawPitchRoll } from '../../math/rotation.js';
import type { Scenario } from '../scenario.js';

/** A car on hilly streets, with a single-point receiver that loses the sky twice for 30 s. */
export const road: Scenario = {
  mission: {
    name: 'road',
    backend: 'ekf',
    motion: 'ground',
    lateness: 1,
    origin: { lat: -33.72, lon: 150.31, height: 980 },
    anchors: [],
    sensors: [
      { id: 'imu', type: 'imu', offset: [1.2, 0.1, 0.6], rotation: fromYawPitchRoll(Math.PI, 0.1, 0) },
      { id: 'wheels', type: 'wheel', track: 1.55 },
      { id: 'gnss', type: 'gnss', offset: [0.6, 0, 1.5], timeOffset: -0.08 },
    ],
  },
  path: {
    kind: 'drive',
    speed: 14,
    acceleration: 2.5,
    cornerCut: 25,
    hills: { height: 8, wavelength: 500 },
    // Each stop is in line with its neighbours, because a car cannot turn on the spot.
    waypoints: [
      { at: [0, 0], stop: 10 },
      { at: [300, 150] },
      { at: [420, 420], speed: 22 },
      { at: [1200, 500] },
      { at: [1200, 850], stop: 8 },
      { at: [1200, 1000] },
      { at: [500, 1100], speed: 18 },
      { at: [-200, 700] },
      { at: [-300, -150] },
    ],
  },
  duration: 360,
  devices: {
    imu: { accelVibration: 0.002, gyroVibration: 1e-4 },
    wheels: { layout: 'four', wheelbase: 2.7, rate: 50, noise: 0.03, yawRateBiasSigma: 0.003 },
    gnss: {
      fix: 'single',
      velocityNoise: 0.08,
      outages: [
        { from: 100, to: 130, every: 360 },
        { from: 230, to: 260, every: 360 },
      ],
    },
  },
};
