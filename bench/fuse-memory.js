// The peak memory of `navfuse fuse` on a simulated recording, and on one ten times as long.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const MAIN = join(import.meta.dirname, '..', 'dist', 'src', 'cli', 'main.js');
/** Long enough for V8 to have grown its young heap and compiled the hot code. */
const SHORT_S = 300;
const MAX_RATIO = 1.2;
const REPORT_PEAK = "data:text/javascript,process.on('exit',()=>console.log(process.resourceUsage().maxRSS))";

function node(...args) {
  return execFileSync(process.execPath, args, { encoding: 'utf8', stdio: 'pipe' });
}

function peakMiB(folder, duration) {
  const recording = join(folder, String(duration));
  node(MAIN, 'simulate', 'yard', '--duration', String(duration), '--out', recording);
  return Number(node('--import', REPORT_PEAK, MAIN, 'fuse', recording, '--out', join(recording, 'out'))) / 1024;
}

export async function run() {
  const folder = mkdtempSync(join(tmpdir(), 'navfuse-bench-'));
  try {
    const short = peakMiB(folder, SHORT_S);
    const long = peakMiB(folder, 10 * SHORT_S);
    const name = `peak memory of fuse, ${10 * SHORT_S} s over ${SHORT_S} s (${long.toFixed(0)} and ${short.toFixed(0)} MiB)`;
    const value = long / short;
    return [{ name, value, unit: '×', target: `≤ ${MAX_RATIO}`, met: value <= MAX_RATIO }];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
