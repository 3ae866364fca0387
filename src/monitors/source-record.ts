/** The health record that every source has, whatever it measures and whichever backend fuses it. */
import type { SourceHealth, SourceStatus } from '../mission/estimate.js';
import { beat, type Cadence, createCadence, isOverdue } from './cadence.js';
import { type Outcome, passes } from './outcome.js';

export interface SourceRecord {
  readonly cadence: Cadence;
  innovation: number | null;
  testRatio: number | null;
  fused: number;
  rejected: number;
  lastFused: number | null;
  /** The current run of failed tests. */
  failingSince: number | null;
  failures: number;
  /** The test ratio that began it: high after a leap, just over 1 after a drift. */
  firstFailure: number;
  /** When other sources last took the estimate's side against it. */
  overruledAt: number;
  /** The current run of passed tests. */
  passes: number;
  onProbation: boolean;
  faulty: boolean;
  unused: boolean;
}

/** A silence of this length, and of several of the source's own periods, is an outage. */
const OUTAGE_S = 3;
const PASSES_TO_BE_TRUSTED = 2;
/** Fewer failures in a row are stray outliers, which say nothing about the source. */
const FAILURES_TO_SHOW = 3;

export function createRecord(): SourceRecord {
  return {
    cadence: createCadence(),
    innovation: null,
    testRatio: null,
    fused: 0,
    rejected: 0,
    lastFused: null,
    failingSince: null,
    failures: 0,
    firstFailure: 0,
    overruledAt: -Infinity,
    passes: 0,
    onProbation: false,
    faulty: false,
    unused: false,
  };
}

export function isSilent(record: SourceRecord, t: number): boolean {
  return isOverdue(record.cadence, t, OUTAGE_S);
}

/** Notes a measurement of a source that holds the position. Its first, and its first after an outage, begin a probation. */
export function admit(record: SourceRecord, t: number): void {
  // A source with no period yet may simply be a slow one.
  const isBack = record.cadence.last === null || (record.cadence.period !== null && isSilent(record, t));
  if (isBack && !record.onProbation) {
    record.onProbation = true;
    record.failingSince = null;
    record.passes = record.failures = 0;
  }
  beat(record.cadence, t);
  if (record.passes >= PASSES_TO_BE_TRUSTED) record.onProbation = false;
}

/** Counts a measurement that was taken without a test, such as one that drives the prediction. */
export function recordUse(record: SourceRecord, t: number): void {
  record.fused++;
  record.lastFused = t;
  record.unused = record.onProbation = false;
}

/** For a source that the estimate was started or reset from. */
export function trust(record: SourceRecord): void {
  record.onProbation = record.faulty = false;
  record.overruledAt = -Infinity;
  record.failingSince = null;
  record.failures = 0;
}

export function recordOutcome(record: SourceRecord, t: number, outcome: Outcome): void {
  record.innovation = outcome.innovation;
  record.testRatio = outcome.testRatio;
  record.unused = false;
  if (outcome.fused) recordUse(record, t);
  else record.rejected++;

  if (passes(outcome)) {
    record.passes++;
    record.failures = 0;
    record.failingSince = null;
  } else {
    record.passes = 0;
    if (record.failures++ === 0) record.firstFailure = outcome.testRatio;
    record.failingSince ??= t;
  }
}

/** How long the source has failed every test, once that is more than stray outliers. */
export function failingFor(record: SourceRecord, t: number): number {
  return record.failingSince === null || record.failures < FAILURES_TO_SHOW ? 0 : t - record.failingSince;
}

function statusOf(record: SourceRecord, t: number): SourceStatus {
  if (record.cadence.last === null) return 'waiting';
  if (isSilent(record, t) && record.cadence.period !== null) return 'silent';
  if (record.unused) return 'unused';
  if (record.faulty) return 'faulty';
  if (record.onProbation) return 'probation';
  if (record.failures >= FAILURES_TO_SHOW) return 'rejected';
  return record.lastFused === null ? 'waiting' : 'ok';
}

/** Whether the source holds the estimate at the moment. */
export function isHolding(record: SourceRecord, t: number): boolean {
  const { lastFused, cadence } = record;
  return !record.faulty && !isOverdue({ last: lastFused, period: cadence.period }, t, OUTAGE_S);
}

export function healthOf(record: SourceRecord, t: number): SourceHealth {
  const { innovation, testRatio, fused, rejected, lastFused } = record;
  return { status: statusOf(record, t), innovation, testRatio, fused, rejected, lastFused };
}
