import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { batchesOf, openRecording, type Recording } from '../../sensors/recording/recording.js';
import { checkBackend, createEstimator } from '../fleet/backends.js';
import { Timeline } from '../fleet/timeline.js';
import { anchorsCsv, trackColumns, trackHeader, trackRow } from '../fleet/track-csv.js';
import type { Backend } from '../mission/mission.js';
import { EventLog, summaryLines } from './fuse-summary.js';
import { OutputFolder } from './output-folder.js';
import { ProgressBar } from './progress.js';

export interface FuseOptions {
  readonly out: string;
  /** Overrides the mission's. */
  readonly backend?: Backend;
}

/** Small enough that a batch is garbage before the collector would move it to the old heap. */
const BATCH_ROWS = 256;

/** Streams the recording through the timeline into track.csv, and returns how many rows that has. */
async function writeTrack(
  { mission, readings, rows }: Recording,
  timeline: Timeline,
  events: EventLog,
  write: (text: string) => void,
): Promise<number> {
  const columns = trackColumns(mission, mission);
  let written = 0;
  function writeSettled(): void {
    const settled = timeline.takeRows();
    write(settled.map((row) => trackRow(row, columns)).join(''));
    written += settled.length;
    events.add(timeline.takeEvents());
  }

  const progress = new ProgressBar('fusing', rows);
  try {
    write(trackHeader(columns));
    for (const batch of batchesOf(readings, BATCH_ROWS)) {
      timeline.push(batch.map(({ measurement }) => measurement));
      writeSettled();
      progress.advance(batch.length);
      // Lets Ctrl-C through.
      await setImmediate();
    }
    timeline.finish();
    writeSettled();
  } finally {
    progress.clear();
  }
  return written;
}

export async function fuse(path: string, { out, backend }: FuseOptions): Promise<void> {
  // Fusion keeps little, but left alone V8 lets garbage pile up to several times as much before it collects.
  setFlagsFromString('--heap-growing-percent=30');
  const recording = openRecording(path);
  const settings = { ...recording.mission, backend: backend ?? recording.mission.backend };
  checkBackend(settings.backend);
  for (const warning of recording.warnings) console.error(`warning: ${warning}`);

  const timeline = new Timeline(settings, createEstimator);
  const events = new EventLog();
  const output = new OutputFolder(out, recording.paths);
  let trackRows: number;
  try {
    const writeAnchors = output.create('anchors.csv');
    trackRows = await writeTrack(recording, timeline, events, output.create('track.csv'));
    writeAnchors(anchorsCsv(timeline.anchors()));
    output.commit();
  } finally {
    output.close();
  }

  for (const line of summaryLines(recording, timeline, events)) console.error(line);
  if (trackRows === 0) console.error('warning: no position of the vehicle was found, so the track is empty');
  console.error(`Wrote ${join(out, 'track.csv')} (${trackRows} rows) and ${join(out, 'anchors.csv')}.`);
}
