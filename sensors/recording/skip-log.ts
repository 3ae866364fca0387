import { placeInFile } from '../text/file-error.js';
import type { SkipKind, SkippedRow } from './sensor-file.js';

const EXAMPLES_PER_KIND = 5;

const KIND_NAMES: Readonly<Record<SkipKind, string>> = {
  bad: 'bad rows',
  'unknown-id': 'rows with an unknown id',
  wild: 'rows with a wild stamp',
  duplicate: 'duplicates',
};

interface Tally {
  count: number;
  readonly examples: SkippedRow[];
}

/** Counts every skipped row of one file, and keeps the first few of each kind to show. */
export class SkipLog {
  readonly #path: string;
  readonly #byKind = new Map<SkipKind, Tally>();
  readonly #bySensorAndKind = new Map<string, number>();

  constructor(path: string) {
    this.#path = path;
  }

  add(row: SkippedRow): void {
    const { sensor, kind, problem } = row;
    this.#bySensorAndKind.set(`${sensor} ${kind}`, this.count(sensor, kind) + 1);
    const tally = this.#byKind.get(kind) ?? { count: 0, examples: [] };
    this.#byKind.set(kind, tally);
    tally.count++;
    if (tally.examples.length === EXAMPLES_PER_KIND) return;
    // An unknown id comes back in row after row, and must not crowd out the next one.
    const isRepeat = kind === 'unknown-id' && tally.examples.some((example) => example.problem === problem);
    if (!isRepeat) tally.examples.push(row);
  }

  count(sensor: string, kind: SkipKind): number {
    return this.#bySensorAndKind.get(`${sensor} ${kind}`) ?? 0;
  }

  /** The first row that was skipped. */
  first(): SkippedRow | undefined {
    return [...this.#byKind.values()][0]?.examples[0];
  }

  /** One line for each example, and one for the rest of each kind. */
  messages(): string[] {
    return [...this.#byKind].flatMap(([kind, { count, examples }]) => {
      const lines = examples.map(({ line, problem }) => `${placeInFile(this.#path, line)}: ${problem}`);
      const rest = count - examples.length;
      return rest > 0 ? [...lines, `${this.#path}: and ${rest} more; ${count} ${KIND_NAMES[kind]} in all`] : lines;
    });
  }
}
