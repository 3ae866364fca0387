// Recordings for tests, as objects of file names and contents that `t.testdir` can write.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const YARD = join(import.meta.dirname, '../../fixtures/yard');
export const SENSOR_FILES = ['imu.csv', 'wheels.csv', 'gnss.csv', 'tag.csv'];

export function filesIn(folder) {
  return Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
}

/** The yard, with `edit` applied to the list of data lines of some files. */
export function yardWith(edit, names = SENSOR_FILES) {
  const files = filesIn(YARD);
  for (const name of names) {
    const [header, ...lines] = files[name].trimEnd().split('\n');
    files[name] = `${[header, ...edit(lines)].join('\n')}\n`;
  }
  return files;
}

export function withStamp(line, change) {
  return line.replace(/^[^,]+/, (stamp) => change(Number(stamp)));
}

/** The same shuffle every time. */
export function shuffled(items) {
  const keyed = items.map((item, index) => ({ item, key: (Math.sin(index + 1) * 1e4) % 1 }));
  return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
}
