import { MAX_ID_LENGTH } from './limits.js';

/** What needs no escaping in a URL path or a CSV cell, and is no formula to a spreadsheet. */
export const ID_PATTERN = `^[A-Za-z0-9][A-Za-z0-9_.:-]{0,${MAX_ID_LENGTH - 1}}$`;

const ID = new RegExp(ID_PATTERN);
const READS_AS_EMPTY_CELL = /^(null|nan)$/i;

/** Why `id` cannot name a mission, vehicle, sensor or anchor, as the end of a sentence; undefined if it can. */
export function idProblem(id: string): string | undefined {
  if (!ID.test(id)) {
    return `must be 1 to ${MAX_ID_LENGTH} letters, digits or "_.:-", starting with a letter or digit`;
  }
  // Ids are keys of plain objects, in our replies and in the programs that read them.
  if (id in Object.prototype || READS_AS_EMPTY_CELL.test(id)) return 'must not be a reserved word';
  return undefined;
}
