import fc from 'fast-check';
import assert from 'node:assert/strict';
import t from 'tap';
import { fakeBackend } from './fake-estimator.js';
import { dropsOf, eventKinds, finalRows, fix, fixes, newTimeline, pushInBatches, SETTINGS, stamps } from './streams.js';

const NEXT_YEAR = 3.2e7;
const rowStamps = (timeline) => finalRows(timeline).map((row) => row.t);
const hasJumped = (timeline) => eventKinds(timeline).includes('clock-jump');

for (const wild of [20, 3600, NEXT_YEAR]) {
  for (const place of [0, 25]) {
    t.test(`a lone stamp of ${wild} s in place ${place} is dropped and counted`, async (t) => {
      const timeline = newTimeline();
      for (const measurement of fixes(0, 5).toSpliced(place, 0, fix(wild, 'b'))) {
        timeline.push([measurement]);
        timeline.live();
      }
      const clean = newTimeline();
      clean.push(fixes(0, 5));
      t.strictSame(finalRows(timeline), finalRows(clean));
      t.strictSame(dropsOf(timeline), { b: { late: 0, duplicates: 0, wild: 1 } });
    });
  }
}

t.test('a stamp from next year is neither shown nor kept at the end', async (t) => {
  const timeline = newTimeline();
  timeline.push([...fixes(0, 1), fix(NEXT_YEAR)]);
  t.equal(timeline.live().estimate.t, 0.9);
  t.strictSame(rowStamps(timeline), stamps(0, 1));
  t.equal(dropsOf(timeline).a.wild, 1);
});

t.test('an asset that reports once an hour shows each fix at once', async (t) => {
  const timeline = newTimeline();
  const hours = [0, 3600, 7200, 10_800];
  for (const stamp of hours) {
    timeline.push([fix(stamp)]);
    t.equal(timeline.live().estimate.t, stamp);
  }
  t.strictSame(rowStamps(timeline), hours);
});

t.test('a leap forward is followed once a second stamp confirms it', async (t) => {
  const timeline = newTimeline();
  const stream = [...fixes(0, 2), ...fixes(NEXT_YEAR, NEXT_YEAR + 2)];
  pushInBatches(timeline, stream, 1);
  t.equal(rowStamps(timeline).length, 40);
  t.strictSame(dropsOf(timeline), {});
});

t.test('a confirmed leap that does not last blocks nobody', async (t) => {
  const timeline = newTimeline();
  pushInBatches(timeline, [...fixes(0, 5), fix(NEXT_YEAR, 'b'), fix(NEXT_YEAR + 1, 'b'), ...fixes(5, 15)], 1);
  t.equal(timeline.live().estimate.t, 14.9);
  t.equal(dropsOf(timeline).a.late, 0);
});

for (const [name, start] of [
  ['to before its start', 0],
  ['into its own past', 1010],
]) {
  for (const size of [1, 7, 70]) {
    t.test(`a clock set back ${name} starts a segment and loses nothing, in batches of ${size}`, async (t) => {
      const timeline = newTimeline();
      pushInBatches(timeline, [...fixes(1000, 1060), ...fixes(start, start + 20, 'a', 2)], size);
      t.strictSame(
        finalRows(timeline).map((row) => [row.segment, row.t]),
        [...stamps(1000, 1060).map((stamp) => [0, stamp]), ...stamps(start, start + 20).map((stamp) => [1, stamp])],
      );
      t.strictSame(eventKinds(timeline), ['started', 'clock-jump', 'started']);
      t.strictSame(dropsOf(timeline), { a: { late: 0, duplicates: 0, wild: 0 } });
    });
  }
}

t.test('a sensor that lags is late, even while it is the only one sending', async (t) => {
  const timeline = newTimeline();
  timeline.push([...fixes(0, 60), ...fixes(0, 10, 'b')]);
  pushInBatches(timeline, fixes(10, 40, 'b'), 10);
  t.notOk(hasJumped(timeline));
  t.equal(dropsOf(timeline).b.late, 300);
});

t.test('one clock set back among others that carry on is late', async (t) => {
  const timeline = newTimeline();
  timeline.push([...fixes(100, 110), ...fixes(100, 110, 'b')]);
  for (const second of stamps(0, 20, 1)) {
    timeline.push([...fixes(110 + second, 111 + second), ...fixes(second, second + 1, 'b')]);
  }
  t.notOk(hasJumped(timeline));
  t.equal(dropsOf(timeline).b.late, 200);
});

t.test('one delayed batch is late, however long', async (t) => {
  const timeline = newTimeline();
  for (const from of [0, 40, 20, 60]) timeline.push(fixes(from, from + 20));
  t.notOk(hasJumped(timeline));
  t.equal(dropsOf(timeline).a.late, 200);
});

t.test('a batch that is sent again counts as duplicates', async (t) => {
  const timeline = newTimeline();
  for (let round = 0; round < 4; round++) timeline.push(fixes(0, 30));
  t.strictSame(dropsOf(timeline), { a: { late: 0, duplicates: 900, wild: 0 } });
  t.strictSame(rowStamps(timeline), stamps(0, 30));
});

t.test('hours replayed a second time, in other batches, are no jump; a real one after them is', async (t) => {
  const hours = (x) => stamps(0, 3 * 3600, 2).map((stamp) => fix(stamp, 'a', x));
  const timeline = newTimeline();
  pushInBatches(timeline, hours(1), 1000);
  pushInBatches(timeline, hours(1), 3);
  t.notOk(hasJumped(timeline));
  const { late, duplicates } = dropsOf(timeline).a;
  t.equal(late + duplicates, 21_600);

  pushInBatches(timeline, hours(2).slice(1000, 1100), 3);
  t.ok(hasJumped(timeline));
});

t.test('whatever the clocks do, each measurement is fused once or counted, and looking changes nothing', async (t) => {
  const batch = fc.record({
    shift: fc.constantFrom(0, 0, 0, 0, 0, -0.5, -3, -20, -1000, 4, 20, NEXT_YEAR, -NEXT_YEAR),
    lasts: fc.boolean(),
    length: fc.constantFrom(1, 2, 8),
    sensor: fc.constantFrom('a', 'a', 'b'),
    lateness: fc.constantFrom(1, 1, 1, 0, 10),
    looks: fc.boolean(),
  });
  const property = fc.property(fc.array(batch, { maxLength: 40, size: 'max' }), (batches) => {
    function run(mayLook) {
      const backend = fakeBackend();
      const timeline = newTimeline({}, backend);
      let now = 0;
      batches.forEach(({ shift, lasts, length, sensor, lateness, looks }, index) => {
        timeline.push(stamps(now + shift, now + shift + length / 2, 2).map((stamp) => fix(stamp, sensor, index)));
        now += length / 2 + (lasts ? shift : 0);
        timeline.reconfigure({ ...SETTINGS, lateness, anchors: [{ id: sensor }] });
        if (mayLook && looks) timeline.live();
      });
      const rows = finalRows(timeline);
      assert.ok(!eventKinds(timeline).includes('restart'), 'the estimator got them in order');
      return { history: { rows, drops: dropsOf(timeline) }, fused: backend.calls.process };
    }
    const { history, fused } = run(false);
    const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
    const dropped = sum(Object.values(history.drops).flatMap(Object.values));
    assert.equal(fused + dropped, sum(batches.map(({ length }) => length)));
    assert.deepEqual(run(true).history, history);
  });
  t.doesNotThrow(() => fc.assert(property, { seed: 4, numRuns: 300 }));
});
