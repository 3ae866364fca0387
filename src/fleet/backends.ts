import { createEkfEstimator } from '../ekf/estimator.js';
import type { Estimator } from '../mission/estimator.js';
import { InputError } from '../mission/input-error.js';
import type { Backend, Site, VehicleSetup } from '../mission/mission.js';

const FACTORIES: Partial<Record<Backend, (setup: VehicleSetup, site: Site) => Estimator>> = { ekf: createEkfEstimator };

function factoryOf(backend: Backend): (setup: VehicleSetup, site: Site) => Estimator {
  const factory = FACTORIES[backend];
  if (!factory) throw new InputError(`backend: "${backend}" is not available in this version; use "ekf"`);
  return factory;
}

/** Refuses a backend that this version does not have. */
export function checkBackend(backend: Backend): void {
  factoryOf(backend);
}

export function createEstimator(backend: Backend, setup: VehicleSetup, site: Site): Estimator {
  return factoryOf(backend)(setup, site);
}
