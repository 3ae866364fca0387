/** The error covariance P. No other module touches its entries, and nothing here allocates but to grow it. */
import type { SparseEntries } from '../math/sparse-entries.js';
import type { Vec3 } from '../math/vec3.js';

/** Symmetric, stored in full and row by row. */
export interface Covariance {
  size: number;
  entries: Float64Array;
}

let scratch = new Float64Array(1024);
const movedRows: number[] = [];

export function emptyCovariance(): Covariance {
  return { size: 0, entries: new Float64Array(0) };
}

export function entryOf({ size, entries }: Covariance, row: number, column: number): number {
  return entries[row * size + column];
}

/** Appends independent errors. */
export function append(covariance: Covariance, variances: readonly number[]): void {
  const { size, entries } = covariance;
  const grown = size + variances.length;
  covariance.size = grown;
  covariance.entries = new Float64Array(grown * grown);
  for (let row = 0; row < size; row++) {
    covariance.entries.set(entries.subarray(row * size, (row + 1) * size), row * grown);
  }
  variances.forEach((variance, i) => addVariance(covariance, size + i, variance));
}

/** Marginalises `count` errors from `first` on. */
export function remove(covariance: Covariance, first: number, count: number): void {
  const { size, entries } = covariance;
  const isKept = (index: number): boolean => index < first || index >= first + count;
  covariance.entries = entries.filter((_, i) => isKept(Math.floor(i / size)) && isKept(i % size));
  covariance.size = size - count;
}

export function addVariance({ size, entries }: Covariance, index: number, variance: number): void {
  entries[index * size + index] += variance;
}

/** Adds noise along one direction to the three errors from `first` on. */
export function addVarianceAlong(covariance: Covariance, first: number, direction: Vec3, variance: number): void {
  const { size, entries } = covariance;
  for (let i = 0; i < 3; i++) {
    for (let j = 0; j < 3; j++) entries[(first + i) * size + first + j] += direction[i] * direction[j] * variance;
  }
}

/** Adds the covariance between two errors that share one noise. */
export function addCrossCovariance({ size, entries }: Covariance, a: number, b: number, value: number): void {
  entries[a * size + b] += value;
  entries[b * size + a] += value;
}

/** Multiplies one error by a factor. Zero forgets all that was known of it. */
export function scaleError({ size, entries }: Covariance, index: number, factor: number): void {
  for (let i = 0; i < size; i++) {
    entries[index * size + i] *= factor;
    entries[i * size + index] *= factor;
  }
}

/** P ← F P Fᵀ for F = I + E, at a cost of size × (entries of E). */
export function transform({ size, entries }: Covariance, change: SparseEntries): void {
  const { count, rows, columns, values } = change;
  if (scratch.length < size * size) scratch = new Float64Array(size * size);
  const product = scratch;

  // F P differs from P only in the rows that E has entries in.
  let movedCount = 0;
  for (let k = 0; k < count; k++) {
    const target = rows[k] * size;
    const source = columns[k] * size;
    const value = values[k];
    let seen = 0;
    while (seen < movedCount && movedRows[seen] !== rows[k]) seen++;
    if (seen === movedCount) {
      movedRows[movedCount++] = rows[k];
      for (let i = 0; i < size; i++) product[target + i] = entries[target + i] + value * entries[source + i];
    } else {
      for (let i = 0; i < size; i++) product[target + i] += value * entries[source + i];
    }
  }

  // Multiplying by Fᵀ changes those rows only where they cross the moved columns; symmetry gives the rest.
  for (let m = 0; m < movedCount; m++) {
    const row = movedRows[m];
    const start = row * size;
    for (let i = 0; i < size; i++) entries[start + i] = product[start + i];
    for (let k = 0; k < count; k++) entries[start + rows[k]] += values[k] * product[start + columns[k]];
    for (let i = 0; i < size; i++) entries[i * size + row] = entries[start + i];
  }
}

/** Writes H P into `out`, one row of `size` numbers for each row of H. */
export function project(covariance: Covariance, jacobian: SparseEntries, rowCount: number, out: Float64Array): void {
  const { size, entries } = covariance;
  out.fill(0, 0, rowCount * size);
  for (let k = 0; k < jacobian.count; k++) {
    const target = jacobian.rows[k] * size;
    const source = jacobian.columns[k] * size;
    const value = jacobian.values[k];
    for (let i = 0; i < size; i++) out[target + i] += value * entries[source + i];
  }
}

/** P ← P − Wᵀ W, where W has `rowCount` rows of `size` numbers. The result is symmetric to the bit. */
export function downdate({ size, entries }: Covariance, factor: Float64Array, rowCount: number): void {
  for (let start = 0; start < rowCount * size; start += size) {
    for (let i = 0; i < size; i++) {
      const weight = factor[start + i];
      for (let j = 0; j < size; j++) entries[i * size + j] -= weight * factor[start + j];
    }
  }
}

/** Whether every variance is finite and, rounding aside, not negative. */
export function isSound({ size, entries }: Covariance): boolean {
  for (let i = 0; i < size; i++) {
    const variance = entries[i * size + i];
    if (!(variance > -1e-12 && variance < Infinity)) return false;
  }
  return true;
}
