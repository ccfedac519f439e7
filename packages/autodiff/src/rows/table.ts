import type { DataShape } from '../trace/data.js';
import { LANES } from './lanes.js';

/** The numbers of rows that have one shape. In each block of rows, a column's numbers lie side by side. */
export class Table {
  readonly numbers: Float64Array;
  readonly blocks: number;
  isFinite = true;

  private constructor(
    readonly length: number,
    readonly width: number,
  ) {
    this.blocks = Math.ceil(length / LANES);
    this.numbers = new Float64Array(this.blocks * LANES * width);
  }

  /** Nothing if some row has another shape. */
  static of(shape: DataShape, length: number, row: (i: number) => unknown[]): Table | undefined {
    const table = new Table(length, shape.width);
    const { numbers } = table;
    // The last row fills the lanes that are left over.
    for (let i = 0; i < table.blocks * LANES; i++)
      if (!shape.read(row(Math.min(i, length - 1)), numbers, table.placeOf(i), LANES)) return undefined;
    let total = 0;
    for (let at = 0; at < numbers.length; at++) total += numbers[at];
    table.isFinite = Number.isFinite(total);
    return table;
  }

  /** Where row i has its first number. The next is `LANES` further on. */
  placeOf(i: number): number {
    return (i - (i % LANES)) * this.width + (i % LANES);
  }

  block(index: number): Float64Array {
    return this.numbers.subarray(index * LANES * this.width, (index + 1) * LANES * this.width);
  }
}
