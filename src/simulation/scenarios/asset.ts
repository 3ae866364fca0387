import type { Scenario } from '../scenario.js';

/** A pallet that is moved now and then. Its tag reports nothing but positions, a few of them wrong. */
export const asset: Scenario = {
  mission: {
    name: 'asset',
    backend: 'ekf',
    motion: 'planar',
    lateness: 1,
    anchors: [],
    sensors: [{ id: 'tag', type: 'position', sigma: 0.2 }],
  },
  path: {
    kind: 'drive',
    speed: 1.2,
    acceleration: 0.5,
    cornerCut: 3,
    waypoints: [
      { at: [0, 0], stop: 20 },
      { at: [30, 0] },
      { at: [30, 18], stop: 30 },
      { at: [8, 22] },
      { at: [-4, 12] },
    ],
  },
  duration: 240,
  devices: {
    tag: {
      jitter: 0.3,
      falseFixes: [{ from: 35, to: 35.6, offset: [6, -4, 0], every: 70 }],
      outages: [{ from: 110, to: 116, every: 240 }],
    },
  },
};
