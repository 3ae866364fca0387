/** When a recording took place, judged so that a few wild stamps do not stretch it. */
import { medianInterval } from '../rows/units.js';
import type { FileSurvey } from './survey.js';

export interface TimeSpan {
  readonly from: number;
  readonly to: number;
}

/** A gap sets stamps apart from their file when it is longer than both of these. */
const WILD_GAP_S = 10;
const WILD_GAP_INTERVALS = 1000;
/** Stamps that are a larger share of their file than this are a part of it, however far off. */
const MAX_WILD_SHARE = 0.05;
/** In a shorter file, nothing shows which stamps are the odd ones. */
const MIN_ROWS = 4;

/** Seconds from one row to the next. */
export function rowInterval({ sample, stride }: FileSurvey): number {
  return (medianInterval(sample) ?? 0) / stride;
}

/** The outermost stamp that no wild gap parts from the bulk. `stamps` run from the outside in. */
function edgeOf(stamps: readonly number[], survey: FileSurvey): number {
  if (survey.rows < MIN_ROWS) return stamps[0];
  const wildGap = Math.max(WILD_GAP_S, WILD_GAP_INTERVALS * rowInterval(survey));
  const mostWild = Math.min(stamps.length - 1, Math.ceil(MAX_WILD_SHARE * survey.rows));
  for (let index = mostWild; index > 0; index--) {
    if (Math.abs(stamps[index] - stamps[index - 1]) > wildGap) return stamps[index];
  }
  return stamps[0];
}

/** Of a file that has rows. */
export function fileSpan(survey: FileSurvey): TimeSpan {
  return { from: edgeOf(survey.earliest, survey), to: edgeOf(survey.latest, survey) };
}

export function spanOfAll(spans: readonly TimeSpan[]): TimeSpan {
  return { from: Math.min(...spans.map(({ from }) => from)), to: Math.max(...spans.map(({ to }) => to)) };
}

/** A lone fix after a long outage is not wild while the other sensors run, so `span` is that of all files. */
export function isWild(t: number, span: TimeSpan): boolean {
  return t < span.from - WILD_GAP_S || t > span.to + WILD_GAP_S;
}

export function describeSpan({ from, to }: TimeSpan): string {
  return `from ${Number(from.toFixed(3))} to ${Number(to.toFixed(3))}`;
}
