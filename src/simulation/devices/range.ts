import { distance, type Vec3 } from '../../math/vec3.js';
import { compareMeasurements, type RangeSample } from '../../mission/measurement.js';
import type { RangeSensor } from '../../mission/mission.js';
import { mergeSorted } from '../merge.js';
import type { Random } from '../random.js';
import { delayBetween } from '../surroundings.js';
import { type Attempt, covers, type Mounting, rounded, sampleTimes, type Span, type Timing } from './device.js';

export interface Blockage extends Span {
  readonly anchors: readonly string[];
  /** With it the ranges still come, this many metres too long. */
  readonly delay?: number;
}

/** `rate` counts rounds: in each, every anchor is asked once. */
export interface RangeDevice extends Timing {
  /** A round's ranges share one stamp, instead of being spread over its period. */
  readonly simultaneous: boolean;
  /** Rounds per second in which each pair of anchors measures its distance. */
  readonly surveyRate: number;
  /** White noise, in metres. */
  readonly noise: number;
  /** The scale error and each anchor's offset are drawn with these sigmas, unless they are given. */
  readonly scaleErrorSigma: number;
  readonly offsetSigma: number;
  readonly scaleError?: number;
  readonly offsets?: Readonly<Record<string, number>>;
  /** An error of each anchor's own that wanders: its sigma in metres, and its correlation time in seconds. */
  readonly multipath: number;
  readonly multipathTime: number;
  /** The shares of ranges that are too long and too short by an amount within `outlierSize`, in metres. */
  readonly longOutliers: number;
  readonly shortOutliers: number;
  readonly outlierSize: readonly [least: number, most: number];
  /** Metres beyond which an anchor is not heard. */
  readonly reach: number;
  readonly blockages: readonly Blockage[];
}

/** A range reads (1 + scaleError) times the truth, plus the offset of each anchor involved. */
export interface RangeBiases {
  readonly scaleError: number;
  readonly offsets: Readonly<Record<string, number>>;
}

/** Two-way UWB ranging, as it comes from the factory. */
export const RANGE_DEFAULTS: RangeDevice = {
  rate: 5,
  simultaneous: false,
  surveyRate: 0,
  noise: 0.05,
  scaleErrorSigma: 0.005,
  offsetSigma: 0.08,
  multipath: 0.04,
  multipathTime: 3,
  longOutliers: 0.015,
  shortOutliers: 0.002,
  outlierSize: [0.3, 10],
  reach: 60,
  blockages: [],
};

const SHORTEST_READING_M = 0.01;

export function drawRangeBiases(device: RangeDevice, { random, anchors }: Mounting): RangeBiases {
  const offsetOf = (id: string) => device.offsets?.[id] ?? random.fork(`offset/${id}`).normal(device.offsetSigma);
  return {
    scaleError: device.scaleError ?? random.fork('scale').normal(device.scaleErrorSigma),
    offsets: Object.fromEntries([...anchors.keys()].map((id) => [id, offsetOf(id)])),
  };
}

/** A tag and an anchor, or two anchors. */
interface Link {
  readonly from: string;
  readonly to: string;
  readonly ends: (t: number) => readonly [Vec3, Vec3];
  readonly offset: number;
}

function drawOutlier({ longOutliers, shortOutliers, outlierSize }: RangeDevice, random: Random): number {
  const size = random.logUniform(...outlierSize);
  const draw = random.uniform();
  if (draw < longOutliers) return size;
  return draw < longOutliers + shortOutliers ? -size : 0;
}

function blockageDelay(blockages: readonly Blockage[], { from, to }: Link, t: number): number {
  const active = blockages.filter((span) => covers(span, t) && span.anchors.some((id) => id === from || id === to));
  return active.reduce((sum, { delay = Infinity }) => sum + delay, 0);
}

export function rangeSamples(
  sensor: RangeSensor,
  device: RangeDevice,
  mounting: Mounting,
): Generator<Attempt<RangeSample>> {
  const { trajectory, duration, walls } = mounting;
  const { scaleError, offsets } = drawRangeBiases(device, mounting);

  function* measure(link: Link, rate: number, shareOfPeriod: number): Generator<Attempt<RangeSample>> {
    const { from, to } = link;
    const random = mounting.random.fork(`link/${from}/${to}`);
    const slot = device.simultaneous ? 0 : shareOfPeriod / rate;
    let multipath = random.normal(device.multipath);
    // All links draw the same jitter, so that they keep their turns.
    for (const round of sampleTimes({ ...device, rate }, duration - slot, mounting.random.fork('clock'))) {
      const t = rounded(round + slot, 6);
      multipath = random.wander(multipath, device.multipath, device.multipathTime, 1 / rate);
      const error = link.offset + multipath + random.normal(device.noise) + drawOutlier(device, random);
      const ends = link.ends(t);
      const length = distance(...ends);
      const delay = delayBetween(walls, ...ends) + blockageDelay(device.blockages, link, t);
      const lost = length > device.reach || delay === Infinity;
      const range = Math.max(SHORTEST_READING_M, (1 + scaleError) * length + delay + error);
      yield { type: 'range', sensor: sensor.id, t, from, to, range: rounded(range, 4), ...(lost && { lost }) };
    }
  }

  const anchors = [...mounting.anchors];
  const tagLinks = anchors.map(([to, place]): Link => {
    return { from: sensor.id, to, ends: (t) => [trajectory(t).position, place], offset: offsets[to] };
  });
  const anchorLinks = anchors.flatMap(([from, start], i) =>
    anchors.slice(i + 1).map(([to, end]): Link => {
      return { from, to, ends: () => [start, end], offset: offsets[from] + offsets[to] };
    }),
  );
  const inTurns = (links: Link[], rate: number) =>
    rate > 0 ? links.map((link, i) => measure(link, rate, i / links.length)) : [];
  const streams = [...inTurns(tagLinks, device.rate), ...inTurns(anchorLinks, device.surveyRate)];
  return mergeSorted(streams, compareMeasurements);
}
