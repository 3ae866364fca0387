/** A track row as the columns of the `track` table, after `vehicle`. */
import type { Quat } from '../../math/rotation.js';
import type { Vec3 } from '../../math/vec3.js';
import type { TrackingStatus } from '../../mission/estimate.js';
import type { FixKind } from '../../mission/measurement.js';
import type { TrackRow } from '../fusion.js';

export type Cell = number | string | null;

export const TRACK_COLUMNS =
  'segment, t, status, x, y, z, qx, qy, qz, qw, vx, vy, vz, sigma_x, sigma_y, sigma_z, lat, lon, height, heading, fix';

const NO_VECTOR = [null, null, null];
const NO_ROTATION = [null, null, null, null];

export function cellsOf(row: TrackRow): Cell[] {
  const { geodetic } = row;
  return [
    row.segment,
    row.t,
    row.status,
    ...(row.position ?? NO_VECTOR),
    ...(row.rotation ?? NO_ROTATION),
    ...(row.velocity ?? NO_VECTOR),
    ...(row.sigma ?? NO_VECTOR),
    ...(geodetic ? [geodetic.lat, geodetic.lon, geodetic.height] : NO_VECTOR),
    row.heading,
    row.fix,
  ];
}

export function rowOf(cells: readonly Cell[]): TrackRow {
  let next = 0;
  const take = <Value extends Cell>(): Value => cells[next++] as Value;
  const takeNumbers = <Numbers extends readonly number[]>(count: Numbers['length']): Numbers | null => {
    const numbers: readonly Cell[] = cells.slice(next, (next += count));
    return numbers[0] === null ? null : (numbers as Numbers);
  };
  const takeGeodetic = (): TrackRow['geodetic'] => {
    const place = takeNumbers<Vec3>(3);
    return place && { lat: place[0], lon: place[1], height: place[2] };
  };
  return {
    segment: take<number>(),
    t: take<number>(),
    status: take<TrackingStatus>(),
    position: takeNumbers<Vec3>(3),
    rotation: takeNumbers<Quat>(4),
    velocity: takeNumbers<Vec3>(3),
    sigma: takeNumbers<Vec3>(3),
    geodetic: takeGeodetic(),
    heading: take<number | null>(),
    fix: take<FixKind | null>(),
  };
}
