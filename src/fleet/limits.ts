import { MAX_ANCHORS } from '../mission/limits.js';

export interface Limits {
  /** Of a request body or a WebSocket message. */
  readonly bodyBytes: number;
  /** Measurements in one batch. */
  readonly batchLength: number;
  readonly missions: number;
  /** In one mission. */
  readonly anchors: number;
  /** In all missions together. */
  readonly vehicles: number;
}

export const DEFAULT_LIMITS: Limits = {
  bodyBytes: 4 * 1024 * 1024,
  batchLength: 10_000,
  missions: 100,
  anchors: MAX_ANCHORS,
  vehicles: 1000,
};
