import type { Vec3 } from '../math/vec3.js';

/** Latitude and longitude in degrees, height in metres above the WGS84 ellipsoid. */
export interface Geodetic {
  readonly lat: number;
  readonly lon: number;
  readonly height: number;
}

export const RADIANS_PER_DEGREE = Math.PI / 180;
export const EARTH_RATE_RAD_PER_S = 7.292115e-5;
export const STANDARD_GRAVITY = 9.80665;

const SEMI_MAJOR_AXIS_M = 6378137;
const FLATTENING = 1 / 298.257223563;
const ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING);
const EQUATORIAL_GRAVITY = 9.7803253359;
const SOMIGLIANA_CONSTANT = 0.00193185265241;
const CENTRIFUGAL_RATIO = 0.00344978650684;

function primeVerticalRadius(sinLat: number): number {
  return SEMI_MAJOR_AXIS_M / Math.sqrt(1 - ECCENTRICITY_SQUARED * sinLat * sinLat);
}

export function ecefFromGeodetic({ lat, lon, height }: Geodetic): Vec3 {
  const sinLat = Math.sin(lat * RADIANS_PER_DEGREE);
  const radius = primeVerticalRadius(sinLat);
  const fromAxis = (radius + height) * Math.cos(lat * RADIANS_PER_DEGREE);
  return [
    fromAxis * Math.cos(lon * RADIANS_PER_DEGREE),
    fromAxis * Math.sin(lon * RADIANS_PER_DEGREE),
    (radius * (1 - ECCENTRICITY_SQUARED) + height) * sinLat,
  ];
}

export function geodeticFromEcef([x, y, z]: Vec3): Geodetic {
  const fromAxis = Math.hypot(x, y);
  // The first guess is exact on the ellipsoid, and each round gains more than two digits, at the poles too.
  let lat = Math.atan2(z, fromAxis * (1 - ECCENTRICITY_SQUARED));
  for (let round = 0; round < 4; round++) {
    const sinLat = Math.sin(lat);
    lat = Math.atan2(z + ECCENTRICITY_SQUARED * primeVerticalRadius(sinLat) * sinLat, fromAxis);
  }
  const sinLat = Math.sin(lat);
  const height = fromAxis * Math.cos(lat) + z * sinLat - SEMI_MAJOR_AXIS_M ** 2 / primeVerticalRadius(sinLat);
  return { lat: lat / RADIANS_PER_DEGREE, lon: Math.atan2(y, x) / RADIANS_PER_DEGREE, height };
}

/** Normal gravity in m/s², centrifugal part included: Somigliana's formula with the free-air correction. */
export function normalGravity({ lat, height }: Geodetic): number {
  const sinSquared = Math.sin(lat * RADIANS_PER_DEGREE) ** 2;
  const onEllipsoid =
    (EQUATORIAL_GRAVITY * (1 + SOMIGLIANA_CONSTANT * sinSquared)) / Math.sqrt(1 - ECCENTRICITY_SQUARED * sinSquared);
  const relativeHeight = height / SEMI_MAJOR_AXIS_M;
  const gradient = 2 * (1 + FLATTENING + CENTRIFUGAL_RATIO - 2 * FLATTENING * sinSquared);
  return onEllipsoid * (1 - gradient * relativeHeight + 3 * relativeHeight ** 2);
}
