/** In the order in which they are tried. A space stands for any run of blanks. */
export const DELIMITERS = [',', ';', '\t', '|', ' '] as const;
export type Delimiter = (typeof DELIMITERS)[number];

/** ASCII as East Asian keyboards type it. */
const FULL_WIDTH = /[\uff01-\uff5e]/g;

/** Where the quoted text that starts at `start` ends, or -1. Two quotes in a row stand for one. */
function closingQuote(text: string, start: number): number {
  let quote = text.indexOf('"', start);
  while (quote >= 0 && text[quote + 1] === '"') quote = text.indexOf('"', quote + 2);
  return quote;
}

function splitQuoted(text: string, delimiter: Delimiter): string[] | undefined {
  const cells: string[] = [];
  for (let start = 0; start <= text.length;) {
    while (text[start] === ' ') start++;
    let quotedPart = '';
    if (text[start] === '"') {
      const quote = closingQuote(text, start + 1);
      if (quote < 0) return undefined;
      quotedPart = text.slice(start + 1, quote).replaceAll('""', '"');
      start = quote + 1;
    }
    const next = text.indexOf(delimiter, start);
    const end = next < 0 ? text.length : next;
    cells.push(quotedPart + text.slice(start, end));
    start = end + 1;
  }
  return cells;
}

/** The cells of a record, without their quotes and not trimmed; undefined while a quote is open. */
export function splitCells(record: string, delimiter: Delimiter): string[] | undefined {
  const text = delimiter === ' ' ? record.trim().replace(/\s+/g, ' ') : record;
  return text.includes('"') ? splitQuoted(text, delimiter) : text.split(delimiter);
}

/** A cell without blanks around it, and without the `="…"` or `'…` by which spreadsheets keep it as text. */
export function bareCell(cell: string): string {
  const text = cell.trim().replace(FULL_WIDTH, (character) => character.normalize('NFKC'));
  if (text.startsWith("'")) return text.slice(1, text.endsWith("'") ? -1 : undefined);
  return text.startsWith('="') && text.endsWith('"') ? text.slice(2, -1) : text;
}
