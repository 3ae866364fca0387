/** The statistics of three accelerometers or three gyros: how noisy they are right now, and how steady. */
import { smoothingShare } from '../math/scalar.js';
import { add, addScaled, blend, distance, multiplyEach, scale, subtract, type Vec3, ZERO } from '../math/vec3.js';

export interface TriadMonitor {
  latest: Vec3;
  previous: Vec3;
  /** The block of samples in progress. */
  sum: Vec3;
  squaredSteps: Vec3;
  count: number;
  /** The means of the latest finished blocks, oldest first. */
  readonly means: Vec3[];
  /** The mean of `means`. */
  trend: Vec3;
  /** Two upper bounds on the squared noise density: from sample to sample, and from block to block. */
  densityBySample: Vec3;
  densityByBlock: Vec3;
  /** The lower of the two, per axis, in unit²·s. */
  squaredDensity: Vec3;
  /** The root mean square spread of `means`; Infinity until there are enough of them. */
  sway: number;
}

const BLOCKS_KEPT = 6;
const NOISE_MEMORY_S = 1;

export function createTriadMonitor(first: Vec3): TriadMonitor {
  return {
    latest: first,
    previous: first,
    sum: ZERO,
    squaredSteps: ZERO,
    count: 0,
    means: [],
    trend: first,
    densityBySample: ZERO,
    densityByBlock: ZERO,
    squaredDensity: ZERO,
    sway: Infinity,
  };
}

export function addReading(triad: TriadMonitor, reading: Vec3): void {
  const step = subtract(reading, triad.latest);
  triad.previous = triad.latest;
  triad.latest = reading;
  triad.sum = add(triad.sum, reading);
  triad.squaredSteps = add(triad.squaredSteps, multiplyEach(step, step));
  triad.count++;
}

/** The mean of the latest finished block. */
export function blockMean(triad: TriadMonitor): Vec3 {
  return triad.means.at(-1) ?? triad.latest;
}

/**
 * Steps between samples overstate the noise under fast vibration, which integrates to nothing; bends between blocks
 * overstate it in brisk manoeuvres. White noise gives both the same value, so the lower one is taken.
 */
export function finishBlock(triad: TriadMonitor, duration: number): void {
  const { means, count } = triad;
  const mean = scale(triad.sum, 1 / count);
  const share = Math.max(
    smoothingShare(duration, NOISE_MEMORY_S),
    means.length < BLOCKS_KEPT ? 1 / (means.length + 1) : 0,
  );

  const sampleVariance = scale(triad.squaredSteps, 1 / (2 * count));
  triad.densityBySample = blend(triad.densityBySample, scale(sampleVariance, duration / count), share);
  if (means.length >= 2) {
    const bend = addScaled(add(mean, means[means.length - 2]), means[means.length - 1], -2);
    const blockVariance = scale(multiplyEach(bend, bend), 1 / 6);
    triad.densityByBlock = blend(triad.densityByBlock, scale(blockVariance, duration), share);
  } else {
    triad.densityByBlock = triad.densityBySample;
  }
  const lower = (axis: number): number => Math.min(triad.densityBySample[axis], triad.densityByBlock[axis]);
  triad.squaredDensity = [lower(0), lower(1), lower(2)];

  if (means.push(mean) > BLOCKS_KEPT) means.shift();
  triad.trend = scale(means.reduce(add), 1 / means.length);
  if (means.length === BLOCKS_KEPT) {
    triad.sway = Math.sqrt(means.reduce((sum, each) => sum + distance(each, triad.trend) ** 2, 0) / BLOCKS_KEPT);
  }
  triad.sum = triad.squaredSteps = ZERO;
  triad.count = 0;
}
