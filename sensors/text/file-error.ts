import { getSystemErrorMap } from 'node:util';
import { InputError } from '../../src/mission/input-error.js';

/** As compilers write it, so that editors and terminals can jump there. */
export function placeInFile(path: string, line?: number): string {
  return line === undefined ? path : `${path}:${line}`;
}

/** An InputError or an error of the file system, as an InputError that names the file. Any other error is a bug and stays. */
export function withFileName(error: unknown, path: string, line?: number): unknown {
  if (error instanceof InputError) return new InputError(`${placeInFile(path, line)}: ${error.message}`);
  const { errno } = error as NodeJS.ErrnoException;
  const [code, description] = (errno === undefined ? undefined : getSystemErrorMap().get(errno)) ?? [];
  if (code === undefined) return error;
  return new InputError(`${path}: ${code === 'EISDIR' ? 'this is a folder, not a file' : description}`, {
    cause: error,
  });
}
