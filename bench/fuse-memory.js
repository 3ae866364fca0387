// The peak memory of `navfuse fuse` on a simulated recording, and on one ten times as long.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const MAIN = join(import.meta.dirname, '..', 'dist', 'src', 'cli', 'main.js');
/** Long enough for V8 to have grown its young heap and compiled the hot code, neither of which is the data's doing. */
const SHORT_S = 600;
const MAX_RATIO = 1.2;
const REPORT_PEAK = "data:text/javascript,process.on('exit',()=>console.log(process.resourceUsage().maxRSS))";

function node(...args) {
  return execFileSync(process.execPath, args, { encoding: 'utf8', stdio: 'pipe' });
}

function peakMiB(recording) {
  return Number(node('--import', REPORT_PEAK, MAIN, 'fuse', recording, '--out', join(recording, 'out'))) / 1024;
}

function reverseRows(path) {
  const [header, ...rows] = readFileSync(path, 'utf8').trimEnd().split('\n');
  writeFileSync(path, `${header}\n${rows.reverse().join('\n')}\n`);
}

function ratioRow(name, [short, long]) {
  const value = long / short;
  return { name, value, unit: '×', target: `≤ ${MAX_RATIO}`, met: value <= MAX_RATIO };
}

export async function run() {
  const folder = mkdtempSync(join(tmpdir(), 'navfuse-bench-'));
  try {
    const recordings = [SHORT_S, 10 * SHORT_S].map((duration) => {
      const recording = join(folder, String(duration));
      node(MAIN, 'simulate', 'yard', '--duration', String(duration), '--out', recording);
      return recording;
    });
    const sorted = recordings.map(peakMiB);
    for (const recording of recordings) reverseRows(join(recording, 'imu.csv'));
    const reversed = recordings.map(peakMiB);
    return [
      { name: `fuse: peak memory on ${SHORT_S} s`, value: sorted[0], unit: 'MiB' },
      ratioRow('fuse: peak memory on ten times as much', sorted),
      ratioRow('fuse: the same with the IMU rows in reverse', reversed),
    ];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
