import type { Sensor } from '../mission/mission.js';
import { clamp } from '../math/scalar.js';

/** A factor on a nominal sigma that follows the innovations, so that nobody has to tune it. */
export interface NoiseLevel {
  factor: number;
  samples: number;
  readonly lowest: number;
  readonly highest: number;
}

/** It learns fast at first, and then remembers about this many samples. */
const MEMORY_SAMPLES = 100;
const PRIOR_SAMPLES = 4;
/** Caps what one outlier can do. */
const LARGEST_SURPRISE = 6;

export function noiseLevel({
  start = 1,
  lowest,
  highest,
}: {
  start?: number;
  lowest: number;
  highest: number;
}): NoiseLevel {
  return { factor: start, samples: 0, lowest, highest };
}

/**
 * The part of a fix's error that is new each time. A receiver that smooths its output has little of it.
 * @param isGuess whether the sigma is only a default, in which case it starts high: too much trust does lasting harm
 */
export function fixScatter({ type }: Sensor, isGuess = false): NoiseLevel {
  if (type !== 'gnss') return noiseLevel({ lowest: 0.25, highest: 10 });
  return noiseLevel({ start: isGuess ? 2.5 : 0.7, lowest: 0.2, highest: 5 });
}

/**
 * @param surprise the squared innovation over its expected value, 1 on average when the level is right
 * @param share how much of that expected value is this noise: the rest says nothing about it
 */
export function learnNoise(level: NoiseLevel, surprise: number, share: number): void {
  // A sigma that is too small does more harm than one too large, so a big surprise always counts.
  const weight = surprise > LARGEST_SURPRISE ? Math.max(share, 0.5) : share;
  const rate = weight / Math.min(PRIOR_SAMPLES + level.samples, MEMORY_SAMPLES);
  const varianceRatio = 1 + rate * (Math.min(surprise, LARGEST_SURPRISE) - 1);
  level.factor = clamp(level.factor * Math.sqrt(varianceRatio), level.lowest, level.highest);
  level.samples += share;
}
