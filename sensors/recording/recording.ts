import { dirname } from 'node:path';
import type { Mission } from '../../src/mission/mission.js';
import { mergeSorted } from './merge.js';
import { readMissionFile } from './mission-file.js';
import { checkPlausibility } from './plausibility.js';
import { sensorFilesOf, type Reading, type SkipKind } from './sensor-file.js';
import { surveyFile } from './survey.js';
import { compareReadings, readInOrder } from './time-order.js';
import { fileSpan, spanOfAll } from './time-span.js';

/** A recording that has passed its checks. */
export interface Recording {
  readonly mission: Mission;
  /** The mission file and the sensor files. */
  readonly paths: readonly string[];
  /** The good rows of all files, before duplicates and wild stamps are taken out. */
  readonly rows: number;
  readonly warnings: readonly string[];
  /** The rows of all files in the order of `compareMeasurements`. They are read on demand, and once. */
  readonly readings: Iterable<Reading>;
  /** This and the messages are complete once `readings` is used up. */
  skippedCount(sensor: string, kind: SkipKind): number;
  skippedMessages(): string[];
}

/**
 * Checks the mission and reads every file once, so that a recording that cannot be used throws its InputError before
 * anything is written or sent. `path` is the folder or the mission file. No other file than those it names is opened.
 */
export function openRecording(path: string): Recording {
  const { mission, path: missionPath } = readMissionFile(path);
  const surveys = sensorFilesOf(mission, dirname(missionPath)).map(surveyFile);
  const warnings = checkPlausibility(surveys, mission.motion);
  const filled = surveys.filter(({ rows }) => rows > 0);
  const span = spanOfAll(filled.map(fileSpan));
  const runs = filled.map((survey) => readInOrder(survey, span));
  return {
    mission,
    paths: [missionPath, ...surveys.map(({ file }) => file.path)],
    rows: filled.reduce((sum, { rows }) => sum + rows, 0),
    warnings,
    readings: mergeSorted(runs, compareReadings),
    skippedCount: (sensor, kind) => surveys.reduce((sum, { skipped }) => sum + skipped.count(sensor, kind), 0),
    skippedMessages: () => surveys.flatMap(({ skipped }) => skipped.messages()),
  };
}

/** The readings in lists of `size`, and a shorter one at the end. */
export function* batchesOf(readings: Iterable<Reading>, size: number): Generator<Reading[]> {
  let batch: Reading[] = [];
  for (const reading of readings) {
    if (batch.push(reading) < size) continue;
    yield batch;
    batch = [];
  }
  if (batch.length > 0) yield batch;
}
