/** Sorts more items than should be held in memory, through a temporary file. The items must survive JSON. */
import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { withFileName } from '../text/file-error.js';
import { mergeSorted, type Comparison } from './merge.js';

const ITEMS_PER_RUN = 16_384;
/** While merging, one block of each run is in memory. */
const ITEMS_PER_BLOCK = 32;

class SpillFile<Item> {
  readonly #descriptor: number;
  #size = 0;

  constructor() {
    const path = join(tmpdir(), `navfuse-sort-${randomUUID()}`);
    this.#descriptor = openSync(path, 'wx+', 0o600);
    // Without a name the file lives until it is closed, so not even a killed process leaves it behind.
    unlinkSync(path);
  }

  /** Stores the items, and returns the means to read them back once. */
  store(items: readonly Item[]): Iterable<Item> {
    const blocks: Buffer[] = [];
    for (let start = 0; start < items.length; start += ITEMS_PER_BLOCK) {
      blocks.push(Buffer.from(JSON.stringify(items.slice(start, start + ITEMS_PER_BLOCK))));
    }
    const bytes = Buffer.concat(blocks);
    writeFileSync(this.#descriptor, bytes);
    const start = this.#size;
    this.#size += bytes.length;
    return this.#read(
      start,
      Uint32Array.from(blocks, ({ length }) => length),
    );
  }

  close(): void {
    closeSync(this.#descriptor);
  }

  *#read(start: number, blockSizes: Uint32Array): Generator<Item> {
    let position = start;
    for (const size of blockSizes) {
      const block = Buffer.allocUnsafe(size);
      position += readSync(this.#descriptor, block, 0, size, position);
      yield* JSON.parse(block.toString()) as Item[];
    }
  }
}

export function* sortExternally<Item>(
  items: Iterable<Item>,
  compare: Comparison<Item>,
  itemsPerRun = ITEMS_PER_RUN,
): Generator<Item> {
  let spill: SpillFile<Item> | undefined;
  const storedRuns: Iterable<Item>[] = [];
  const run: Item[] = [];
  try {
    for (const item of items) {
      if (run.push(item) < itemsPerRun) continue;
      try {
        spill ??= new SpillFile();
        storedRuns.push(spill.store(run.sort(compare)));
      } catch (error) {
        throw withFileName(error, `${tmpdir()}, where unsorted rows are sorted`);
      }
      run.length = 0;
    }
    yield* mergeSorted([...storedRuns, run.sort(compare)], compare);
  } finally {
    spill?.close();
  }
}
