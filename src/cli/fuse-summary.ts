/** What `fuse` says when it is done. */
import type { Recording } from '../../sensors/recording/recording.js';
import type { TimelineEvent } from '../fleet/fusion.js';
import type { Timeline } from '../fleet/timeline.js';
import type { SourceHealth } from '../mission/estimate.js';

const MAX_EVENTS_SHOWN = 12;
const SOURCE_COLUMNS = [
  'source',
  'status',
  'fused',
  'rejected',
  'bad rows',
  'unknown ids',
  'wild stamps',
  'duplicates',
];
const TEXT_COLUMNS = 2;

/** Keeps the first events to show, and counts the others by kind. */
export class EventLog {
  readonly #shown: TimelineEvent[] = [];
  readonly #others = new Map<string, number>();

  add(events: readonly TimelineEvent[]): void {
    for (const event of events) {
      if (this.#shown.length < MAX_EVENTS_SHOWN) this.#shown.push(event);
      else this.#others.set(event.kind, (this.#others.get(event.kind) ?? 0) + 1);
    }
  }

  lines(): string[] {
    const lines = this.#shown.map(({ t, kind, message }) => `t=${t.toFixed(3)} ${kind}: ${message}`);
    const others = [...this.#others].map(([kind, count]) => `${count} ${kind}`);
    return others.length > 0 ? [...lines, `later events: ${others.join(', ')}`] : lines;
  }
}

function aligned(table: readonly (readonly string[])[]): string[] {
  const widths = table[0].map((_, column) => Math.max(...table.map((row) => row[column].length)));
  const pad = (cell: string, column: number) =>
    column < TEXT_COLUMNS ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return table.map((row) => row.map(pad).join('  '));
}

function sourceRow(id: string, health: SourceHealth | undefined, recording: Recording, timeline: Timeline): string[] {
  const counts = [
    health?.fused ?? 0,
    health?.rejected ?? 0,
    recording.skippedCount(id, 'bad'),
    recording.skippedCount(id, 'unknown-id'),
    recording.skippedCount(id, 'wild') + (timeline.drops().get(id)?.wild ?? 0),
    recording.skippedCount(id, 'duplicate'),
  ];
  return [id, health?.status ?? 'waiting', ...counts.map(String)];
}

export function summaryLines(recording: Recording, timeline: Timeline, events: EventLog): string[] {
  const { sources, warnings } = timeline.live().diagnostics;
  const rows = recording.mission.sensors.map(({ id }) => sourceRow(id, sources[id], recording, timeline));
  return [
    ...aligned([SOURCE_COLUMNS, ...rows]),
    ...events.lines(),
    ...recording.skippedMessages().map((message) => `skipped: ${message}`),
    ...warnings.map(({ message }) => `warning: ${message}`),
  ];
}
