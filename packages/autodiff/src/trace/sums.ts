// `sumOver` in a recording. The term is recorded for one row, and again for each row that takes another path.
import { BY_HAND } from '../refusal.js';
import { LANES } from '../rows/lanes.js';
import { Paths } from '../rows/paths.js';
import { RowSum } from '../rows/row-sum.js';
import { Table } from '../rows/table.js';
import { checkSum } from '../sum-over.js';
import { compile } from '../tape/compile.js';
import { CALL, Replay } from '../tape/operations.js';
import { Tape } from '../tape/tape.js';
import { DataShape } from './data.js';
import { holdsTraced, type Scalar, type Traced } from './recorder.js';
import type { Caller } from './twins.js';

// Fewer rows are as quick one by one.
const FEWEST_ROWS = 2 * LANES;
// With more, a recording for each solve is far smaller than one that has every row's numbers as data.
const MOST_ROWS_AS_DATA = 1000;

/** What a recording may try, and has tried. Each can fail where the plain way does not. */
export interface Shortcuts {
  sumsRows: boolean;
  hasSummedRows: boolean;
}

/** The first row from `from` on that has no path at x, or -1; and the sum of the rows before it. */
function scan(paths: Paths, x: number[], from: number, sum: { total: number }): number {
  const { length } = paths.table;
  const replay = new Replay('quick');
  paths.moveTo(x);
  for (let i = from; i < length; i++) {
    if (i === from || i % LANES === 0) paths.runBlock(Math.floor(i / LANES), replay);
    const value = paths.pending[i % LANES] ? paths.replayRow(i, x)?.output(0) : paths.values[i % LANES];
    if (value === undefined) return i;
    sum.total += value;
  }
  return -1;
}

export class Sums {
  private isInRow = false;

  constructor(
    private readonly runtime: Caller,
    private readonly shortcuts: Shortcuts,
  ) {}

  /** `sumOver(rows, term)`. */
  over(given: unknown, term: unknown): Scalar {
    const { runtime } = this;
    checkSum(given, term);
    const rows = runtime.list(given);
    const isWorthIt = this.shortcuts.sumsRows && !this.isInRow && rows.length >= FEWEST_ROWS;
    let total: Scalar | undefined = isWorthIt ? this.asOneOperation(rows, term as () => unknown) : undefined;
    if (total !== undefined) return total;
    total = 0;
    for (const [i, row] of rows.entries())
      total = runtime.numbers.add(total, runtime.call(undefined, term, [row, i]) as Scalar);
    return total;
  }

  /** Nothing if the rows differ in shape, depend on the parameters, or take too many paths. */
  private asOneOperation(rows: unknown[], term: () => unknown): Traced | undefined {
    const { recorder } = this.runtime;
    if (holdsTraced(rows[0])) {
      if (recorder.data && rows.length > MOST_ROWS_AS_DATA) recorder.refuse('its data are too many', BY_HAND);
      return undefined;
    }
    const argsOf = (i: number): unknown[] => [rows[i], i];
    const shape = new DataShape(argsOf(0));
    const table = Table.of(shape, rows.length, argsOf);
    if (!table) return undefined;
    this.shortcuts.hasSummedRows = true;
    const paths = new Paths(table);
    const shared: Traced[] = [];
    const sum = { total: 0 };
    for (let i = 0; i >= 0; ) {
      if (paths.isFull) return undefined;
      paths.add(this.recordRow(shape, argsOf(i), term, shared));
      const x = shared.map(({ value }) => value);
      i = scan(paths, x, i, sum);
    }
    return shared.length ? recorder.recordCall(CALL, sum.total, shared, new RowSum(paths)) : undefined;
  }

  /** The tape of one row. The numbers from outside the row that it uses are added to `shared`. */
  private recordRow(shape: DataShape, args: unknown[], term: unknown, shared: Traced[]): Tape {
    const { runtime } = this;
    this.isInRow = true;
    try {
      const { recording, output } = runtime.recorder.apart(shape.width, shared, () =>
        runtime.numbers.scalar(runtime.call(undefined, term, shape.standIn(runtime, args))),
      );
      return new Tape(compile(recording, [output]));
    } finally {
      this.isInRow = false;
    }
  }
}
