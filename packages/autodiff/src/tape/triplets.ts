/** A sparse matrix: entry k is `values[k]`, in row `rows[k]` and column `columns[k]`. */
export interface Entries {
  /** The row of each entry, from 0. */
  rows: Int32Array;
  /** The column of each entry, from 0. */
  columns: Int32Array;
  /** The value of each entry. */
  values: Float64Array;
}

/** Collects the entries of a matrix whose count is not known in advance. */
export class EntryList {
  private rows: Int32Array;
  private columns: Int32Array;
  private values: Float64Array;
  private length = 0;

  constructor(capacity = 64) {
    this.rows = new Int32Array(capacity);
    this.columns = new Int32Array(capacity);
    this.values = new Float64Array(capacity);
  }

  add(row: number, column: number, value: number): void {
    if (this.length === this.values.length) this.grow();
    this.rows[this.length] = row;
    this.columns[this.length] = column;
    this.values[this.length++] = value;
  }

  finish(): Entries {
    const { rows, columns, values, length } = this;
    return {
      rows: rows.subarray(0, length),
      columns: columns.subarray(0, length),
      values: values.subarray(0, length),
    };
  }

  private grow(): void {
    this.rows = grown(this.rows);
    this.columns = grown(this.columns);
    this.values = grown(this.values);
  }
}

/** A longer copy of a list. Memory that is never written costs next to nothing, and copying does. */
export function grown<List extends Uint8Array | Int32Array | Float64Array>(list: List): List {
  const longer = new (list.constructor as new (length: number) => List)(4 * list.length);
  longer.set(list);
  return longer;
}

/** The matrix whose columns `column` gives in turn, without its zeros. */
export function fromColumns(width: number, column: (j: number) => ArrayLike<number>): Entries {
  const list = new EntryList(Math.max(Math.min(width, 100) ** 2, 1));
  for (let j = 0; j < width; j++) {
    const values = column(j);
    for (let i = 0; i < values.length; i++) if (values[i] !== 0) list.add(i, j, values[i]);
  }
  return list.finish();
}

/** A derivative: a vector, or a matrix with no entry repeated. */
export type Derivative = Float64Array | Entries;

/** The numbers in a derivative. */
export const valuesOf = (derivative: Derivative): Float64Array =>
  derivative instanceof Float64Array ? derivative : derivative.values;

/** The derivatives, which have `width` columns, each with the entries that any of them has, in one order. */
export function align<D extends Derivative>(derivatives: D[], width: number): D[] {
  if (derivatives[0] instanceof Float64Array) return derivatives;
  const places = new Map<number, number>();
  const union = new EntryList();
  const placed = (derivatives as Entries[]).map(({ rows, columns }) =>
    rows.map((row, k) => {
      const key = row * width + columns[k];
      if (!places.has(key)) {
        places.set(key, places.size);
        union.add(row, columns[k], 0);
      }
      return places.get(key) as number;
    }),
  );
  const pattern = union.finish();
  return derivatives.map((derivative, i) => {
    const values = new Float64Array(places.size);
    for (const [k, value] of valuesOf(derivative).entries()) values[placed[i][k]] = value;
    return { ...pattern, values } as D;
  });
}

/** The mean of one derivative or two. It may overwrite the first. */
export function meanOf<D extends Derivative>(derivatives: D[], width: number): D {
  if (derivatives.length === 1) return derivatives[0];
  const [mean, other] = align(derivatives, width);
  const values = valuesOf(mean);
  for (const [k, value] of valuesOf(other).entries()) values[k] = (values[k] + value) / 2;
  return mean;
}

/** A matrix of this size as rows. */
export function toRows({ rows, columns, values }: Entries, height: number, width: number): number[][] {
  const dense = Array.from({ length: height }, () => new Array<number>(width).fill(0));
  for (let k = 0; k < values.length; k++) dense[rows[k]][columns[k]] += values[k];
  return dense;
}
