import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import t from 'tap';
import { sortExternally } from '#sensors/recording/external-sort.js';
import { openRecording } from '#sensors/recording/recording.js';
import { compareMeasurements } from '#src/mission/measurement.js';
import { filesIn, shuffled, withStamp, YARD, yardWith } from './recordings.js';

function read(folder) {
  const recording = openRecording(folder);
  const measurements = Array.from(recording.readings, ({ measurement }) => measurement);
  const local = (messages) => messages.map((message) => message.replaceAll(join(folder, '/'), ''));
  return { recording, measurements, skipped: local(recording.skippedMessages()), warnings: local(recording.warnings) };
}

const clean = read(YARD);
const readsAsClean = (t, { measurements }) => t.ok(isDeepStrictEqual(measurements, clean.measurements), 'the same');

t.test('merges all rows in the order of fusion', async (t) => {
  const { measurements, recording, skipped, warnings } = clean;
  t.equal(measurements.length, recording.rows);
  t.equal(measurements.filter(({ type }) => type === 'imu').length, 1001);
  t.ok(measurements.slice(1).every((measurement, index) => compareMeasurements(measurements[index], measurement) < 0));
  t.strictSame([...skipped, ...warnings], []);
  t.equal(openRecording(join(YARD, 'mission.json')).rows, recording.rows, 'the mission file may be named');
});

const ORDERS = {
  reversed: (lines) => lines.toReversed(),
  shuffled,
  'in swapped halves': (lines) => [...lines.slice(20), ...lines.slice(0, 20)],
};
for (const [name, order] of Object.entries(ORDERS)) {
  t.test(`rows ${name} read as sorted ones`, async (t) => {
    const result = read(t.testdir(yardWith(order)));
    readsAsClean(t, result);
    t.strictSame([...result.skipped, ...result.warnings], []);
  });
}

t.test('the external sort equals the sort in memory', async (t) => {
  const byValue = (a, b) => a - b;
  const lists = fc.array(fc.integer({ min: 0, max: 500 }), { maxLength: 600, size: 'max' });
  const property = fc.property(lists, fc.integer({ min: 1, max: 100 }), (items, itemsPerRun) =>
    isDeepStrictEqual([...sortExternally(items, byValue, itemsPerRun)], items.toSorted(byValue)),
  );
  t.equal(fc.check(property, { seed: 1, numRuns: 50 }).counterexample, null);
});

t.test('bad rows are counted and named, and the rest is kept', async (t) => {
  const bad = Array.from({ length: 7 }, (_, index) => `0.00${index + 1},,0,9.8,0,0,0`);
  const result = read(t.testdir(yardWith((lines) => lines.toSpliced(1, 0, ...bad), ['imu.csv'])));
  readsAsClean(t, result);
  t.equal(result.recording.skippedCount('imu', 'bad'), 7);
  t.equal(result.skipped[0], 'imu.csv:3: ax is empty');
  t.equal(result.skipped.at(-1), 'imu.csv: and 2 more; 7 bad rows in all');
});

for (const stamps of [[1.7e9], [-5000], [200], [1e6, 1e6 + 0.01, -1e8]]) {
  t.test(`wild stamps ${stamps} do no harm`, async (t) => {
    const spoil = (lines) => lines.toSpliced(9, 0, ...stamps.map((stamp) => withStamp(lines[9], () => stamp)));
    const result = read(t.testdir(yardWith(spoil, ['imu.csv', 'tag.csv'])));
    readsAsClean(t, result);
    t.equal(result.recording.skippedCount('imu', 'wild'), stamps.length);
    t.match(result.skipped[0], /^imu\.csv:1\d: t is .*, far from the rest of the recording/);
    t.strictSame(result.warnings, []);
  });
}

t.test('a second stretch after a long pause is not wild', async (t) => {
  const twice = (lines) => [...lines, ...lines.map((line) => withStamp(line, (stamp) => stamp + 86_400))];
  const { measurements, warnings } = read(t.testdir(yardWith(twice)));
  t.equal(measurements.length, 2 * clean.measurements.length);
  t.strictSame(warnings, []);
});

const TAGS = JSON.stringify({
  name: 'tags',
  anchors: [{ id: 'A' }, { id: 'B' }],
  sensors: [
    { id: 'T1', type: 'range', file: 'r.csv' },
    { id: 'T2', type: 'range', file: '.\\r.csv', timeOffset: -1.5 },
  ],
});
const tagsWith = (lines) => ({ 'mission.json': TAGS, 'r.csv': `t,from,to,range\n${lines.join('\n')}\n` });

t.test('tags share a file', async (t) => {
  const lines = ['1,T1,B,1', '1,T1,A,2', '1,A,B,3', '2,T2,A,4', '2,T2,C,5', '3,T2,C,5', '3,T9,A,6'];
  const { measurements, recording, skipped } = read(t.testdir(tagsWith(lines)));
  t.strictSame(
    measurements.map(({ t, sensor, from, to }) => `${t} ${sensor} ${from} ${to}`),
    ['0.5 T2 T2 A', '1 T1 A B', '1 T1 T1 A', '1 T1 T1 B'],
  );
  t.equal(recording.skippedCount('T2', 'unknown-id'), 2);
  t.match(skipped, [
    /^r\.csv:6: to is "C", which is no anchor/,
    /^r\.csv:8: from is "T9"/,
    /3 rows with an unknown id/,
  ]);
});

t.test('which of two duplicates is kept does not depend on their order', async (t) => {
  const lines = ['1,T1,A,2', '1,T1,A,3', '2,T1,A,4'];
  const folder = t.testdir({ forward: tagsWith(lines), backward: tagsWith(lines.toReversed()) });
  for (const name of ['forward', 'backward']) {
    const { measurements, recording } = read(join(folder, name));
    t.strictSame(
      measurements.map(({ range }) => range),
      [2, 4],
    );
    t.equal(recording.skippedCount('T1', 'duplicate'), 1);
  }
});

t.test('rows written after the check are left for the next run', async (t) => {
  const folder = t.testdir(tagsWith(['1,T1,A,2']));
  const { readings } = openRecording(folder);
  appendFileSync(join(folder, 'r.csv'), '0,T1,A,2\n');
  t.strictSame(
    Array.from(readings, ({ line }) => line),
    [2],
  );
});

const restamped = (change, name) => yardWith((lines) => lines.map((line) => withStamp(line, change)), [name]);
const inG = (line) =>
  line
    .split(',')
    .map((cell, index) => (index >= 1 && index <= 3 ? cell / 9.81 : cell))
    .join();
const missionOnly = { 'mission.json': filesIn(YARD)['mission.json'] };

const REFUSED = [
  [yardWith((lines) => lines.map(inG), ['imu.csv']), /imu\.csv: ax, ay, az .* looks like g;/],
  [restamped((stamp) => stamp * 1000, 'imu.csv'), /imu\.csv: t rises by about 10 a row, which looks like milliseconds/],
  [restamped((stamp) => stamp * 1000, 'gnss.csv'), /gnss\.csv: t runs from 0 to 10000, .* looks like milliseconds/],
  [restamped((stamp) => (1.7e9 + stamp) * 1e9, 'gnss.csv'), /gnss\.csv:2: .* looks like nanoseconds.* No row/],
  [{ ...filesIn(YARD), 'wheels.csv': 'title\nt,left\n' }, /wheels\.csv:2: the header lacks right/],
  [yardWith(() => []), /has no other measurements/],
  [missionOnly, /imu\.csv: no such file or directory/],
  [{ ...missionOnly, 'imu.csv': {} }, /imu\.csv: this is a folder/],
  [{}, /mission\.json: no such file or directory/],
];
for (const [index, [files, message]] of REFUSED.entries()) {
  t.test(`refuses recording ${index}`, async (t) => {
    t.throws(() => openRecording(t.testdir(files)), { name: 'InputError', message });
  });
}

const restarted = (lines) => [...lines, ...lines.map((line) => withStamp(line, (stamp) => stamp + 0.001))];
const WARNED = [
  [yardWith(() => [], ['gnss.csv']), /^gnss\.csv: the file has a header and no rows/],
  [
    restamped((stamp) => stamp + 1.7e9, 'gnss.csv'),
    /^gnss\.csv: t runs from 1700000000 .* give the sensor a timeOffset/,
  ],
  [yardWith(restarted, ['imu.csv']), /^imu\.csv:1003: t steps back from 10 to 0\.001; .* clock was reset/],
];
for (const [index, [files, warning]] of WARNED.entries()) {
  t.test(`warns of recording ${index}`, async (t) => {
    const { warnings } = read(t.testdir(files));
    t.match(warnings, [warning]);
    t.equal(warnings.length, 1);
  });
}
