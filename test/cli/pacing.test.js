import t from 'tap';
import { MAX_BATCH_ROWS, pacedBatches } from '#src/cli/pacing.js';

/** Plays 100 Hz from a Unix time on a clock that only moves when told to. */
async function play({ count, speed, sendingMs = 0 }) {
  let now = 0;
  const clock = { now: () => now, sleep: async (milliseconds) => (now += milliseconds) };
  const readings = Array.from({ length: count }, (_, index) => ({ index, measurement: { t: 1.7e9 + index / 100 } }));
  const sent = [];
  for await (const batch of pacedBatches(readings, speed, clock)) {
    sent.push(...batch.map(({ index }) => ({ index, at: now, batchSize: batch.length })));
    now += sendingMs;
  }
  return sent;
}

t.test('no row goes early, and none waits long', async (t) => {
  for (const sendingMs of [0, 80]) {
    const sent = await play({ count: 1000, speed: 2, sendingMs });
    t.strictSame(
      sent.map(({ index }) => index),
      [...Array(1000).keys()],
    );
    const delays = sent.map(({ index, at }) => at - 5 * index);
    t.ok(Math.min(...delays) > -0.001 && Math.max(...delays) <= 50.001 + sendingMs, `sending takes ${sendingMs} ms`);
  }
});

t.test('speed 0 sends full batches at once', async (t) => {
  const sent = await play({ count: 2 * MAX_BATCH_ROWS, speed: 0 });
  t.strictSame(new Set(sent.map(({ at, batchSize }) => `${at} ${batchSize}`)), new Set([`0 ${MAX_BATCH_ROWS}`]));
});
