import { asset } from './scenarios/asset.js';
import { drone } from './scenarios/drone.js';
import { hall } from './scenarios/hall.js';
import { road } from './scenarios/road.js';
import { yard } from './scenarios/yard.js';

export { asset, drone, hall, road, yard };

export const SCENARIOS = [hall, yard, road, drone, asset] as const;
