/**
 * A closed tour through waypoints, as a function of time. Every piece of it blends one velocity into another, so
 * straights, ramps, corners and halts share one closed formula and no error builds up from lap to lap.
 */
import { wrapAngle } from '../math/rotation.js';
import { addScaled, blend, distance, dot, norm, scale, subtract, type Vec3, ZERO } from '../math/vec3.js';

export interface Waypoint {
  /** Metres in the mission frame; z is 0 unless given. */
  readonly at: readonly [x: number, y: number, z?: number];
  /** Halts here, turns on the spot, and waits this many seconds. */
  readonly stop?: number;
  /** The cruising speed from here to the next waypoint, instead of the route's. */
  readonly speed?: number;
  /** Drives backwards from here to the next waypoint. */
  readonly reverse?: boolean;
}

export interface Route {
  /** The last leads back to the first. A single one is a place to stand. */
  readonly waypoints: readonly Waypoint[];
  /** m/s */
  readonly speed: number;
  /** The peak in m/s², along and across the track. It is exceeded only where a leg is too short for its speeds. */
  readonly acceleration: number;
  /** How many metres before a waypoint its turn begins. */
  readonly cornerCut: number;
}

export interface RoutePoint {
  readonly position: Vec3;
  readonly velocity: Vec3;
  readonly acceleration: Vec3;
  /** Where a wheeled vehicle's nose points. */
  readonly yaw: number;
}

export interface Tour {
  readonly lapTime: number;
  at(t: number): RoutePoint;
}

interface Piece {
  readonly duration: number;
  readonly start: Vec3;
  readonly velocities: readonly [Vec3, Vec3];
  readonly yaw: number;
  /** Radians turned on the spot. */
  readonly spin?: number;
}

interface Leg {
  readonly waypoint: Waypoint;
  readonly start: Vec3;
  readonly length: number;
  readonly direction: Vec3;
  readonly yaw: number;
  readonly speed: number;
}

/** How the vehicle gets from one leg onto the next. Both are 0 where it halts. */
interface Corner {
  readonly cut: number;
  readonly speed: number;
}

const PEAK_SPIN_RATE_RAD_PER_S = 0.8;
const SHARPEST_ROLLING_TURN_RAD = 2.6;
/** A small change of speed at full acceleration would be a jolt. */
const SHORTEST_RAMP_S = 1.5;

// The quintic smoothstep: with it even the angular acceleration of a corner is continuous.
const step = (u: number) => u ** 3 * (10 - 15 * u + 6 * u * u);
const stepSlope = (u: number) => 30 * (u * (1 - u)) ** 2;
const stepIntegral = (u: number) => u ** 4 * (2.5 - 3 * u + u * u);
const PEAK_SLOPE = stepSlope(0.5);

const placeOf = ({ at }: Waypoint): Vec3 => [at[0], at[1], at[2] ?? 0];

function pointOn({ duration, start, velocities: [from, to], yaw, spin = 0 }: Piece, elapsed: number): RoutePoint {
  const share = elapsed / duration;
  const change = subtract(to, from);
  const velocity = blend(from, to, step(share));
  const steered = Math.atan2(from[0] * velocity[1] - from[1] * velocity[0], dot(from, velocity));
  return {
    position: addScaled(addScaled(start, from, elapsed), change, duration * stepIntegral(share)),
    velocity,
    acceleration: scale(change, stepSlope(share) / duration),
    yaw: yaw + (norm(from) > 0 && norm(to) > 0 ? steered : spin * step(share)),
  };
}

function legBetween(waypoint: Waypoint, next: Waypoint, route: Route): Leg {
  const start = placeOf(waypoint);
  const length = distance(placeOf(next), start);
  const speed = waypoint.speed ?? route.speed;
  if (!(length > 0 && speed > 0)) throw new RangeError(`The leg from (${start.join(', ')}) has no length or no speed.`);
  const direction = scale(subtract(placeOf(next), start), 1 / length);
  const yaw = Math.atan2(direction[1], direction[0]) + (waypoint.reverse ? Math.PI : 0);
  return { waypoint, start, length, direction, yaw, speed };
}

function cornerBetween(before: Leg, after: Leg, route: Route): Corner {
  const sinHalfTurn = distance(before.direction, after.direction) / 2;
  const changesGear = Boolean(before.waypoint.reverse) !== Boolean(after.waypoint.reverse);
  if (after.waypoint.stop !== undefined || changesGear || sinHalfTurn > Math.sin(SHARPEST_ROLLING_TURN_RAD / 2)) {
    return { cut: 0, speed: 0 };
  }
  const cut = Math.min(route.cornerCut, 0.4 * before.length, 0.4 * after.length);
  const fastest = Math.sqrt((route.acceleration * cut) / (PEAK_SLOPE * sinHalfTurn));
  return { cut, speed: Math.min(before.speed, after.speed, fastest) };
}

/** Speeds up, cruises and slows down between two corners. */
function straightPieces(leg: Leg, entry: Corner, exit: Corner, acceleration: number): Piece[] {
  const length = leg.length - entry.cut - exit.cut;
  const rampTime = (change: number) => Math.max(SHORTEST_RAMP_S, (PEAK_SLOPE * change) / acceleration);
  const rampLength = (a: number, b: number) => (a === b ? 0 : (rampTime(Math.abs(a - b)) * (a + b)) / 2);
  const rampsFor = (speed: number) => rampLength(entry.speed, speed) + rampLength(speed, exit.speed);
  const slowest = Math.max(entry.speed, exit.speed);
  let cruise = leg.speed;
  while (cruise > slowest && rampsFor(cruise) > length) cruise = Math.max(slowest, 0.95 * cruise);
  const ramps = rampsFor(cruise);
  const squeeze = Math.min(1, length / ramps);
  const stretches = [
    { from: entry.speed, to: cruise, metres: squeeze * rampLength(entry.speed, cruise) },
    { from: cruise, to: cruise, metres: length - squeeze * ramps },
    { from: cruise, to: exit.speed, metres: squeeze * rampLength(cruise, exit.speed) },
  ];
  let covered = entry.cut;
  return stretches.map(({ from, to, metres }) => {
    const start = addScaled(leg.start, leg.direction, covered);
    covered += metres;
    const velocities = [scale(leg.direction, from), scale(leg.direction, to)] as const;
    return { duration: (2 * metres) / (from + to), start, velocities, yaw: leg.yaw };
  });
}

function turningPiece(before: Leg, after: Leg, { cut, speed }: Corner): Piece {
  const start = addScaled(after.start, before.direction, -cut);
  const velocities = [scale(before.direction, speed), scale(after.direction, speed)] as const;
  if (speed > 0) return { duration: (2 * cut) / speed, start, velocities, yaw: before.yaw };
  const spin = wrapAngle(after.yaw - before.yaw);
  const duration = Math.max(PEAK_SLOPE * Math.abs(spin), Math.sqrt(Math.abs(spin))) / PEAK_SPIN_RATE_RAD_PER_S;
  return { duration, start, velocities, yaw: before.yaw, spin };
}

function piecesOf(route: Route): Piece[] {
  const { waypoints } = route;
  const count = waypoints.length;
  if (count === 0) throw new RangeError('A route needs a waypoint.');
  if (count === 1) return [{ duration: 1, start: placeOf(waypoints[0]), velocities: [ZERO, ZERO], yaw: 0 }];
  const legs = waypoints.map((waypoint, i) => legBetween(waypoint, waypoints[(i + 1) % count], route));
  const corners = legs.map((leg, i) => cornerBetween(legs[(i + count - 1) % count], leg, route));
  const pieces = legs.flatMap((leg, i): Piece[] => {
    const next = (i + 1) % count;
    return [
      { duration: leg.waypoint.stop ?? 0, start: leg.start, velocities: [ZERO, ZERO], yaw: leg.yaw },
      ...straightPieces(leg, corners[i], corners[next], route.acceleration),
      turningPiece(leg, legs[next], corners[next]),
    ];
  });
  return pieces.filter(({ duration }) => duration > 0);
}

/** At time 0 the vehicle is at the first waypoint and faces the second: about to wait there, or just past its corner. */
export function tourOf(route: Route): Tour {
  const pieces = piecesOf(route);
  const lapTime = pieces.reduce((sum, { duration }) => sum + duration, 0);
  return {
    lapTime,
    at(t) {
      let elapsed = t - lapTime * Math.floor(t / lapTime);
      let index = 0;
      while (index < pieces.length - 1 && elapsed > pieces[index].duration) elapsed -= pieces[index++].duration;
      return pointOn(pieces[index], elapsed);
    },
  };
}
