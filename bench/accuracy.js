// Fuses each recording that has a truth.csv with the built navfuse, and prints its errors.
// Usage: node bench/accuracy.js FOLDER [NAME]...     FOLDER holds one recording in each subfolder.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readScoreRules, scoreRecording } from '#src/evaluation/recording.js';

const navfuse = join(import.meta.dirname, '..', 'dist', 'src', 'cli', 'main.js');

const figure = (value) => (Number.isNaN(value) ? '' : String(Number(value.toPrecision(3))));
const percent = (share) => (Number.isNaN(share) ? '' : `${(100 * share).toFixed(1)} %`);

const COLUMNS = {
  recording: ({ name }) => name,
  'align, axes': ({ rules }) => `${rules.align ?? 'none'}, ${rules.axes ?? 'xyz'}`,
  'RMSE (m)': ({ score }) => figure(score.rmse),
  '95 % (m)': ({ score }) => figure(score.p95),
  'max (m)': ({ score }) => figure(score.max),
  'sigma (m)': ({ score }) => figure(score.sigmaHorizontal),
  'in ellipse': ({ score }) => percent(score.inside95),
  coverage: ({ score }) => percent(score.coverage),
};

function markdownTable(results) {
  const rows = [Object.keys(COLUMNS), ...results.map((result) => Object.values(COLUMNS).map((cell) => cell(result)))];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const line = (cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  return [rows[0], widths.map((width) => '-'.repeat(width)), ...rows.slice(1)].map(line).join('\n');
}

/** Undefined for a recording that navfuse cannot fuse. */
function fuseAndScore(recording, name) {
  const out = mkdtempSync(join(tmpdir(), 'navfuse-accuracy-'));
  try {
    const run = spawnSync(process.execPath, [navfuse, 'fuse', recording, '--out', out], { encoding: 'utf8' });
    if (run.status === 0) {
      return { name, rules: readScoreRules(recording), score: scoreRecording(recording, join(out, 'track.csv')) };
    }
    console.error(`${name} is left out: ${run.stderr.trim().split('\n').at(-1)}`);
  } finally {
    rmSync(out, { recursive: true });
  }
}

const [folder, ...chosen] = process.argv.slice(2);
if (!folder || !existsSync(folder)) {
  console.error('Usage: node bench/accuracy.js FOLDER [NAME]...');
  process.exit(2);
}
const available = readdirSync(folder).filter((name) => existsSync(join(folder, name, 'truth.csv')));
const unknown = chosen.filter((name) => !available.includes(name));
if (unknown.length > 0 || available.length === 0) {
  console.error(`${folder} has no recording ${unknown.map((name) => `"${name}" `).join('')}with a truth.csv.`);
  process.exit(2);
}
const names = chosen.length > 0 ? chosen : available.sort();
const results = names.flatMap((name) => fuseAndScore(join(folder, name), name) ?? []);
if (results.length === 0) process.exit(1);
console.log(markdownTable(results));
