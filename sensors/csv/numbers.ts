/** Numbers as programs and spreadsheets of any locale write them. */
export type DecimalMark = '.' | ',';

const PLAIN = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;
const GROUPED_WITH_POINT = /^[+-]?[1-9]\d{0,2}([,'’\s])\d{3}(\1\d{3})*(\.\d*)?$/;
const GROUPED_WITH_COMMA = /^[+-]?[1-9]\d{0,2}([.'’\s])\d{3}(\1\d{3})*(,\d*)?$/;
/** A little over one in some countries, and over a thousand in others. */
const AMBIGUOUS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

/** Up to this many digits, and their power of ten, are exact as doubles; so their quotient is rounded correctly. */
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));
const CODE_OF_ZERO = 48;
const CODE_OF_MINUS = 45;

/**
 * The fast way for the usual cell, read in place: a minus, digits and one decimal mark, given by its character code.
 * The result has the same bits as that of `Number`, and is NaN for any other text.
 */
export function parseSimpleNumber(text: string, start: number, end: number, markCode: number): number {
  const isNegative = text.charCodeAt(start) === CODE_OF_MINUS;
  let mantissa = 0;
  let digits = 0;
  let wholeDigits = -1;
  for (let at = isNegative ? start + 1 : start; at < end; at++) {
    const code = text.charCodeAt(at);
    const digit = code - CODE_OF_ZERO;
    if (digit >= 0 && digit <= 9) {
      mantissa = mantissa * 10 + digit;
      digits++;
    } else if (code === markCode && wholeDigits < 0) wholeDigits = digits;
    else return NaN;
  }
  if (digits === 0) return NaN;
  if (digits > EXACT_DIGITS) return Number(text.slice(start, end));
  const magnitude = wholeDigits < 0 ? mantissa : mantissa / POWERS_OF_TEN[digits - wholeDigits];
  return isNegative ? -magnitude : magnitude;
}

/** Any spelling of a number, or NaN. A lone point or comma is a decimal mark: see `mayBeThousands`. */
export function parseNumber(cell: string): number {
  const text = cell.replace('\u2212', '-');
  if (PLAIN.test(text)) return Number(text.replace(',', '.'));
  if (GROUPED_WITH_POINT.test(text)) return Number(text.replace(/[,'’\s]/g, ''));
  if (GROUPED_WITH_COMMA.test(text)) return Number(text.replace(/[.'’\s]/g, '').replace(',', '.'));
  return NaN;
}

/** Whether a cell such as "1,234" stands among numbers that have the other decimal mark. */
export function mayBeThousands(cell: string, mark: DecimalMark | undefined): boolean {
  return mark !== undefined && !cell.includes(mark) && AMBIGUOUS.test(cell);
}

function markShownBy(cell: string): DecimalMark | undefined {
  if (AMBIGUOUS.test(cell) || Number.isInteger(parseNumber(cell)) || Number.isNaN(parseNumber(cell))) return undefined;
  return cell.lastIndexOf(',') > cell.lastIndexOf('.') ? ',' : '.';
}

/** The decimal mark that most of these cells have beyond doubt, if any. */
export function prevailingMark(cells: readonly string[]): DecimalMark | undefined {
  const marks = cells.map(markShownBy).filter((mark) => mark !== undefined);
  if (marks.length === 0) return undefined;
  const commas = marks.filter((mark) => mark === ',').length;
  return commas > marks.length / 2 ? ',' : '.';
}
