/** One file of a recording, read from top to bottom. */
import { closeSync, openSync, readSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import type { Measurement } from '../../src/mission/measurement.js';
import type { Mission, Sensor } from '../../src/mission/mission.js';
import { CsvParser, type CsvRecord } from '../csv/csv-parser.js';
import { HeaderError } from '../csv/header.js';
import type { CsvRow } from '../csv/row-reader.js';
import { COLUMN_LAYOUTS } from '../rows/columns.js';
import { decodeRow } from '../rows/decode.js';
import { withFileName } from '../text/file-error.js';

export interface SensorFile {
  readonly path: string;
  /** One sensor, or the range tags that share the file. */
  readonly sensors: readonly Sensor[];
  readonly anchorIds: ReadonlySet<string>;
}

/** A good row. */
export interface Reading {
  readonly line: number;
  /** As the file has it: its stamp is without the sensor's `timeOffset`. */
  readonly row: CsvRow;
  readonly measurement: Measurement;
}

export type SkipKind = 'bad' | 'unknown-id' | 'wild' | 'duplicate';

export interface SkippedRow {
  readonly line: number;
  readonly sensor: string;
  readonly kind: SkipKind;
  readonly problem: string;
}

const CHUNK_BYTES = 32_768;

/** The files that a mission names, relative to its folder. */
export function sensorFilesOf({ sensors, anchors }: Mission, folder: string): SensorFile[] {
  const anchorIds = new Set(anchors.map(({ id }) => id));
  const files = new Map<string, SensorFile>();
  for (const sensor of sensors) {
    // A mission written on Windows has backslashes.
    const name = (sensor.file ?? '').replaceAll('\\', '/');
    const path = isAbsolute(name) ? name : join(folder, name);
    const key = sensor.type === 'range' ? resolve(path) : sensor.id;
    files.set(key, { path, anchorIds, sensors: [...(files.get(key)?.sensors ?? []), sensor] });
  }
  return [...files.values()];
}

function unknownIdIn(measurement: Measurement, anchorIds: ReadonlySet<string>): string | undefined {
  if (measurement.type !== 'range') return undefined;
  const { sensor, from, to } = measurement;
  if (from !== sensor && !anchorIds.has(from)) return `from is "${from}", which is no anchor and no tag of this file`;
  return anchorIds.has(to) ? undefined : `to is "${to}", which is no anchor of the mission`;
}

/** A range between two anchors belongs to the first of the tags that share the file, so that it is read once. */
function judge(record: CsvRecord, { sensors, anchorIds }: SensorFile): Reading | SkippedRow {
  const { line } = record;
  if ('problem' in record) return { line, sensor: sensors[0].id, kind: 'bad', problem: record.problem };
  const { row } = record;
  const sensor = sensors.length === 1 ? sensors[0] : (sensors.find(({ id }) => id === row.from) ?? sensors[0]);
  const measurement = decodeRow(sensor, row);
  if ('problem' in measurement) return { line, sensor: sensor.id, kind: 'bad', problem: measurement.problem };
  const problem = unknownIdIn(measurement, anchorIds);
  return problem === undefined ? { line, row, measurement } : { line, sensor: sensor.id, kind: 'unknown-id', problem };
}

/** The bytes of a file up to `size`, in one buffer that is filled again for each chunk. */
function* chunksOf(path: string, size: number): Generator<Uint8Array> {
  const descriptor = openSync(path, 'r');
  try {
    const buffer = new Uint8Array(CHUNK_BYTES);
    for (let position = 0; position < size;) {
      const length = readSync(descriptor, buffer, 0, Math.min(CHUNK_BYTES, size - position), position);
      if (length === 0) return;
      position += length;
      yield buffer.subarray(0, length);
    }
  } finally {
    closeSync(descriptor);
  }
}

/**
 * The good rows in the file's own order. Only the first `size` bytes are read, so that every pass sees the same rows
 * while a logger is still writing.
 */
export function* readSensorFile(
  file: SensorFile,
  size: number,
  onSkip?: (row: SkippedRow) => void,
): Generator<Reading> {
  const parser = new CsvParser(COLUMN_LAYOUTS[file.sensors[0].type]);
  const chunks = chunksOf(file.path, size);
  try {
    for (let hasEnded = false; !hasEnded;) {
      const chunk = chunks.next();
      hasEnded = chunk.done === true;
      if (chunk.done) parser.end();
      else parser.push(chunk.value);
      for (let record = parser.pull(); record; record = parser.pull()) {
        const judged = judge(record, file);
        if ('measurement' in judged) yield judged;
        else onSkip?.(judged);
      }
    }
  } catch (error) {
    throw withFileName(error, file.path, error instanceof HeaderError ? error.line : undefined);
  } finally {
    chunks.return(undefined);
  }
}
