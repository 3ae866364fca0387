import type { Geodetic } from '../geodesy/wgs84.js';
import type { AnchorEstimate, Diagnostics, Estimate, EstimatorEvent } from './estimate.js';
import type { Measurement } from './measurement.js';
import type { Site } from './mission.js';

/**
 * One vehicle's fusion, whatever the backend. It is pure: no I/O, no clock, no randomness, so the same calls give the
 * same bits. Reading from it never changes what it computes later.
 */
export interface Estimator {
  /** Takes measurements in the order of `compareMeasurements`. */
  process(measurement: Measurement): void;
  /** New anchors or a new origin, in force from now on. */
  setSite(site: Site): void;

  estimate(): Estimate;
  diagnostics(): Diagnostics;
  anchors(): AnchorEstimate[];
  /** The site's origin, or else the first GNSS fix. */
  origin(): Geodetic | null;
  /** The events since the last call. */
  takeEvents(): EstimatorEvent[];

  /** A copy of the whole state as plain data. It can be restored any number of times. */
  snapshot(): unknown;
  restore(snapshot: unknown): void;
}
