/** A small sparse matrix as a list of entries, to be filled and cleared over and over. Repeated entries add up. */
export class SparseEntries {
  count = 0;
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;

  constructor(capacity: number) {
    this.rows = new Int32Array(capacity);
    this.columns = new Int32Array(capacity);
    this.values = new Float64Array(capacity);
  }

  clear(): void {
    this.count = 0;
  }

  add(row: number, column: number, value: number): void {
    if (value === 0) return;
    if (this.count === this.values.length) throw new RangeError(`more than ${this.count} sparse entries`);
    this.rows[this.count] = row;
    this.columns[this.count] = column;
    this.values[this.count++] = value;
  }
}
