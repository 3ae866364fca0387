import { createWriteStream, existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { InputError } from '../mission/input-error.js';
import { recordingOf, SIMULATION_FILE } from '../simulation/recording.js';
import type { Scenario } from '../simulation/scenario.js';
import { SCENARIOS } from '../simulation/scenarios.js';

export interface SimulateOptions {
  readonly out: string;
  readonly seed?: number;
  /** Seconds; by default the scenario's own. */
  readonly duration?: number;
}

const SHORTEST_DURATION_S = 1;

function scenarioNamed(name: string): Scenario {
  const scenario = SCENARIOS.find(({ mission }) => mission.name === name);
  if (scenario) return scenario;
  const known = SCENARIOS.map(({ mission }) => mission.name).join(', ');
  throw new InputError(`there is no scenario "${name}"; choose one of ${known}`);
}

/** An earlier simulation can be made again at any time, but a real recording cannot. */
function checkNothingIsLost(folder: string, files: readonly string[]): void {
  if (existsSync(join(folder, SIMULATION_FILE))) return;
  const taken = files.find((file) => existsSync(join(folder, file)));
  if (taken) throw new InputError(`${join(folder, taken)} exists and was not simulated; choose another --out`);
}

export async function simulate(name: string, options: SimulateOptions): Promise<void> {
  const scenario = scenarioNamed(name);
  const { out, seed = 1, duration = scenario.duration } = options;
  if (!Number.isSafeInteger(seed)) throw new InputError(`--seed must be a whole number, not ${seed}`);
  if (!Number.isFinite(duration) || duration < SHORTEST_DURATION_S) {
    throw new InputError(`--duration must be a number of seconds, at least ${SHORTEST_DURATION_S}, not ${duration}`);
  }
  const files = recordingOf({ ...scenario, duration }, seed);
  checkNothingIsLost(out, [...files.keys()]);
  try {
    await mkdir(out, { recursive: true });
    for (const [file, lines] of files) await pipeline(lines, createWriteStream(join(out, file)));
  } catch (error) {
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    throw new InputError(`cannot write the recording to ${out}: ${error.message}`, { cause: error });
  }
  console.error(`Wrote ${duration} s of ${name} with seed ${seed} to ${out}`);
}
