/** An asset that reports nothing but fixes from one source. That is linear: one small filter per axis. */
import { distance, subtract, type Vec3 } from '../../math/vec3.js';
import { followCourse } from '../../models/course.js';
import type { Fix } from '../../models/fix.js';
import { type FixQuality, GNSS_VELOCITY_SIGMA, wanderKept } from '../../models/noise.js';
import type { Platform } from '../../models/platform.js';
import type { Surroundings } from '../../models/surroundings.js';
import { accelerationDensities, learnManoeuvres, type Manoeuvres } from '../../monitors/manoeuvres.js';
import { learnNoise, type NoiseLevel } from '../../monitors/noise-level.js';
import { GATE_SIGMAS, KNEE_SIGMAS, type Outcome } from '../../monitors/outcome.js';
import { admit, recordOutcome, type SourceRecord, trust } from '../../monitors/source-record.js';
import { isLockedOut, type Source, type Supervisor } from '../../monitors/supervisor.js';
import {
  type Axis,
  type AxisReading,
  correctAxis,
  innovationOf,
  POSITION,
  predictAxis,
  startAxis,
  VELOCITY,
} from './axis-filter.js';

export interface Asset {
  readonly platform: Platform;
  readonly surroundings: Surroundings;
  readonly supervisor: Supervisor;
  readonly manoeuvres: Manoeuvres;
  readonly noise: NoiseLevel;
  /** x, y and z; empty until the first fix. */
  axes: Axis[];
  latest: FixQuality | null;
  course: number | null;
}

const START_SIGMA = { ofFixSigma: 10, speed: 20, climb: 2, unknownHeight: 100 };
/** After this long without a fix, the last one says nothing about the next. */
const LONGEST_GAP_S = 120;
/** Between reports this far apart, an asset can go from rest to full speed, however calm it has been. */
const SLOW_REPORTS = { periodS: 5, density: 4 };

function vectorOf(axes: readonly Axis[], pick: (axis: Axis) => number): Vec3 {
  return [pick(axes[0]), pick(axes[1]), pick(axes[2])];
}
export const meanOf = (axes: readonly Axis[], part: number): Vec3 => vectorOf(axes, ({ mean }) => mean[part][0]);
export const varianceOf = (axes: readonly Axis[], part: number): Vec3 =>
  vectorOf(axes, ({ covariance }) => covariance[part][part]);

function startAxes({ platform }: Asset, { position, sigmas }: Fix): Axis[] {
  const horizontal = (axis: number): Axis =>
    startAxis(position[axis], START_SIGMA.ofFixSigma * sigmas.horizontal, START_SIGMA.speed);
  const heightSigma = sigmas.vertical < Infinity ? START_SIGMA.ofFixSigma * sigmas.vertical : START_SIGMA.unknownHeight;
  const vertical =
    platform.floor === null
      ? startAxis(position[2], heightSigma, START_SIGMA.climb)
      : startAxis(platform.floor + platform.antenna[2], 0, 0);
  return [horizontal(0), horizontal(1), vertical];
}

/** Fuses readings along some axes as one measurement: gated together, and weighted down when far out. */
function fuseAlong(
  asset: Asset,
  indices: readonly number[],
  read: (axis: number) => AxisReading,
  noise?: NoiseLevel,
): Outcome {
  const readings = indices.map(read);
  const innovations = indices.map((axis, i) => innovationOf(asset.axes[axis], readings[i]));
  const squaredSigmas = innovations.reduce((sum, { value, variance }) => sum + value ** 2 / variance, 0);
  const innovation = Math.hypot(...innovations.map(({ value }) => value));
  const testRatio = Math.sqrt(squaredSigmas) / GATE_SIGMAS;
  if (!(testRatio <= 1)) return { innovation, testRatio, fused: false };

  const surprise = squaredSigmas / indices.length;
  if (noise) learnNoise(noise, surprise, readings[0].variance / innovations[0].variance);
  const inflation = Math.max(1, surprise / KNEE_SIGMAS ** 2);
  indices.forEach((axis, i) => {
    asset.axes[axis] = correctAxis(asset.axes[axis], { ...readings[i], variance: inflation * readings[i].variance });
  });
  return { innovation, testRatio, fused: true };
}

function correctAxes(asset: Asset, fix: Fix): Outcome {
  const { position, velocity, sigmas } = fix;
  const readPosition = (axis: number): AxisReading => {
    const sigma = axis < 2 ? sigmas.horizontal : sigmas.vertical;
    const wander = fix.sensor.type === 'gnss' ? sigma : 0;
    return { value: position[axis], weights: [1, 0, wander], variance: (asset.noise.factor * sigma) ** 2 };
  };
  const outcome = fuseAlong(asset, [0, 1], readPosition, asset.noise);
  if (!outcome.fused) return outcome;

  const hasHeight = asset.platform.floor === null;
  // Nothing else knows the height, so each rejected one widens the gate for the next.
  if (hasHeight && sigmas.vertical < Infinity && !fuseAlong(asset, [2], readPosition).fused) {
    asset.axes[2].covariance[POSITION][POSITION] *= 4;
  }
  if (velocity) {
    const variance = (2 * GNSS_VELOCITY_SIGMA) ** 2;
    const readVelocity = (axis: number): AxisReading => ({ value: velocity.value[axis], weights: [0, 1, 0], variance });
    fuseAlong(asset, hasHeight && velocity.hasVertical ? [0, 1, 2] : [0, 1], readVelocity);
  }
  return outcome;
}

function startFrom(asset: Asset, record: SourceRecord, fix: Fix): void {
  asset.axes = startAxes(asset, fix);
  asset.course = null;
  asset.supervisor.settledAt = fix.t;
  trust(record);
  recordOutcome(record, fix.t, correctAxes(asset, fix));
}

export function followFix(asset: Asset, source: Source, fix: Fix): void {
  const { supervisor, latest } = asset;
  const { record, sensor } = source;
  const { t } = fix;
  const quality = (asset.latest = { t, kind: fix.kind, sigma: fix.sigmas.horizontal });
  admit(record, t);

  if (asset.axes.length === 0) supervisor.events.push({ kind: 'started', t, message: `started from ${sensor.id}` });
  if (!latest || asset.axes.length === 0 || t - latest.t > LONGEST_GAP_S) return startFrom(asset, record, fix);

  const densities = accelerationDensities(asset.manoeuvres, t, meanOf(asset.axes, VELOCITY));
  const leastDensity = (record.cadence.period ?? 0) > SLOW_REPORTS.periodS ? SLOW_REPORTS.density : 0;
  const step = { dt: t - latest.t, kept: wanderKept(latest, quality) };
  const predicted = asset.axes.map((axis, i) =>
    predictAxis(axis, { ...step, density: Math.max(densities[i], i < 2 ? leastDensity : 0) }),
  );
  asset.axes = [...predicted];
  const outcome = correctAxes(asset, fix);
  if (isLockedOut(supervisor, source, t, outcome)) {
    const positionJump = distance(meanOf(predicted, POSITION), fix.position);
    const message = `${sensor.id} kept disagreeing: position reset by ${positionJump.toFixed(2)} m`;
    supervisor.events.push({ kind: 'reset', t, source: sensor.id, message, positionJump });
    return startFrom(asset, record, fix);
  }
  // With nothing else to go by, the gate is all the probation there is.
  recordOutcome(record, t, outcome);
  if (!outcome.fused) return;

  const velocity = meanOf(asset.axes, VELOCITY);
  const variances = varianceOf(asset.axes, VELOCITY);
  learnManoeuvres(
    asset.manoeuvres,
    t,
    subtract(velocity, meanOf(predicted, VELOCITY)),
    subtract(varianceOf(predicted, VELOCITY), variances),
  );
  asset.course = followCourse(asset.platform, asset.course, velocity, Math.sqrt(variances[0]));
}

/** One fix alone says nothing of it. */
export function knowsVelocity({ axes }: Asset): boolean {
  return varianceOf(axes, VELOCITY)[0] !== START_SIGMA.speed ** 2;
}
