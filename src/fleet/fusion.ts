/** The words that the parts of a vehicle's timeline share. */
import type { Diagnostics, Estimate, EstimatorEvent } from '../mission/estimate.js';
import type { Estimator } from '../mission/estimator.js';
import type { Backend, Mission, Site, VehicleSetup } from '../mission/mission.js';

/** All that decides a vehicle's track, besides its measurements. */
export type FusionSettings = Omit<Mission, 'name'>;

export type EstimatorFactory = (backend: Backend, setup: VehicleSetup, site: Site) => Estimator;

/** An estimate with a position. `segment` counts the times that the vehicle's clock was set back before it. */
export interface TrackRow extends Estimate {
  readonly t: number;
  readonly segment: number;
}

export interface TimelineEvent extends Omit<EstimatorEvent, 'kind'> {
  readonly kind: EstimatorEvent['kind'] | 'clock-jump';
}

export interface LiveState {
  readonly estimate: Estimate;
  readonly diagnostics: Diagnostics;
}

/** One sensor's measurements that never reached the estimator. */
export interface DropCounts {
  /** Older than the lateness allows. */
  late: number;
  duplicates: number;
  /** Stamped far ahead of a stream that then carried on. */
  wild: number;
}
