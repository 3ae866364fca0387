#!/usr/bin/env node
/** Declares every command. Each loads its own code when it runs, so that none waits for another's libraries. */
import { createRequire } from 'node:module';
import { Command, InvalidArgumentError, Option } from 'commander';
import { InputError } from '../mission/input-error.js';
import type { FuseOptions } from './fuse.js';

const { version, description } = createRequire(import.meta.url)('../../../package.json') as {
  version: string;
  description: string;
};

const RECORDING_HELP = 'a folder with a mission.json, or a mission file';

/** An empty value usually comes from a shell variable that is not set. */
function someText(text: string): string {
  if (text.trim() === '') throw new InvalidArgumentError('It must not be empty.');
  return text;
}

function examples(...commands: string[]): string {
  return `\nExample${commands.length > 1 ? 's' : ''}:\n${commands.map((command) => `  navfuse ${command}`).join('\n')}`;
}

const program = new Command('navfuse').description(description).version(version);

program
  .command('fuse')
  .description('fuse a recording into track.csv and anchors.csv')
  .argument('<recording>', RECORDING_HELP, someText)
  .requiredOption('--out <dir>', 'the folder for the results', someText)
  .addOption(new Option('--backend <name>', "the estimator (default: the mission's)").choices(['ekf', 'graph']))
  .addHelpText('after', examples('fuse recordings/yard --out out/yard'))
  .action(async (recording: string, options: FuseOptions) => {
    const { fuse } = await import('./fuse.js');
    await fuse(recording, options);
  });

/** The user's faults and the system's are told in one line. Anything else is a bug, and its stack is of use. */
function describeFailure(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return error instanceof InputError || 'syscall' in error ? error.message : (error.stack ?? error.message);
}

try {
  await program.parseAsync();
} catch (error) {
  console.error(`error: ${describeFailure(error)}`);
  process.exitCode = 1;
}
