// A sparse Jacobian by differences, one colour of columns at a time. Each is tested along a random direction, and the
// structure is widened if that shows an entry to be missing.
import {
  COLUMN_CALLS,
  type Context,
  centralColumn,
  copy,
  EPSILON,
  forwardColumn,
  Line,
  type Routine,
  randomStream,
  type VectorFunction,
  zeros,
} from '@optx/core/toolkit';
import { colorColumns } from './coloring.js';
import { patternOf, type SparseMatrix, type Structure, transpose, widen } from './matrix.js';
import { searchStructure, shaken } from './pattern.js';

/** A differenced Jacobian. */
export interface Differenced extends SparseMatrix {
  /** The estimated relative error of each column. */
  readonly errors: Float64Array;
}

/** Where a Jacobian is wanted. */
export interface Site {
  context: Context;
  x: Float64Array;
  values: Float64Array;
  noise: number;
}

// The test step, as a share of each parameter's size: long beside rounding, and short beside any bend.
const TEST_STEP = 1e-7;
// The step of a search for missed entries. It is short, so as to stay on the same piece of a piecewise function.
const SEARCH_STEP = 1e-5;
// A row fails the test if it misses its predicted change by this share of the terms that make it up.
const MOST_MISS = 1e-3;
// The shares of the parameters that are held still while failing rows are tried again: none but the worst row's, and
// as many as leave a missed entry likely to move.
const HELD_SHARES = [0, 0.25];
// The least that a parameter counts for in a colour's direction, as a share of its size; as in core's forward step.
const LEAST_RATE = 0.01;
// A colour's central step is about this share of its direction, and must fit the narrowest box in it.
const CENTRAL_SHARE = 1e-4;

/** Differences the Jacobian of one function, call after call. */
export class SparseDifferences {
  private groups: Int32Array[] = [];
  private centralSteps: Float64Array = zeros(0);
  private readonly spare: Float64Array[] = [];
  private tests = 0;

  constructor(
    /** The function that is differenced. */
    protected readonly source: VectorFunction,
    /** The entries that are known. It is replaced by a wider one when an entry is found to be missing. */
    public structure: Structure,
  ) {
    this.adopt(structure);
  }

  /** How many calls a Jacobian by forward differences takes, without its test. */
  get colors(): number {
    return this.groups.length;
  }

  /**
   * The Jacobian at `x`, where the function has these `values`, whose error has the length `noise`. The differences are
   * central if the context's are. Within a batch there is no test, as members must leave no trace.
   */
  *jacobian(context: Context, x: Float64Array, values: Float64Array, noise: number): Routine<Differenced> {
    const site = { context, x, values, noise };
    const jacobian = yield* this.difference(site);
    const { height, width, rows } = this.structure;
    if (context.batchNumber || rows.length === height * width) return jacobian;
    const random = randomStream(context.problem.control.seed + ++this.tests);
    const suspects = yield* this.test(site, jacobian, shaken(context, x, TEST_STEP, random));
    if (suspects.length === 0) return jacobian;
    const wider = yield* this.widened(site, suspects, shaken(context, x, SEARCH_STEP, random));
    if (wider === this.structure) return jacobian;
    this.adopt(wider);
    return yield* this.difference(site);
  }

  /** The structure with the entries that the `suspects` among the rows lack, as moves to `moved` show them. */
  protected *widened(site: Site, suspects: number[], moved: Float64Array): Routine<Structure> {
    if (!(yield* this.lacksEntry(site, suspects, moved))) return this.structure;
    const seen = yield* searchStructure({ ...site, source: this.source, moved, spare: [] });
    return widen(this.structure, patternOf(seen)).structure;
  }

  private adopt(structure: Structure): void {
    this.structure = structure;
    this.groups = colorColumns(structure);
    this.centralSteps = zeros(this.groups.length);
  }

  private *difference(site: Site): Routine<Differenced> {
    const { structure } = this;
    const jacobian = { structure, values: zeros(structure.rows.length), errors: zeros(structure.width) };
    const remembers = !site.context.batchNumber;
    yield site.context.batch(this.colors, COLUMN_CALLS, (g) =>
      this.differenceGroup(site, g, jacobian, remembers),
    );
    return jacobian;
  }

  private *differenceGroup(site: Site, g: number, jacobian: Differenced, remembers: boolean): Routine {
    const { context, x, values, noise } = site;
    const { starts, rows } = jacobian.structure;
    const group = this.groups[g];
    const direction = group.length > 1 ? directionOf(context, x, group) : undefined;
    const out = this.spare.pop() ?? zeros(values.length);
    const column = { line: new Line(context, x, direction ?? group[0]), residuals: values, noise, out };
    let error = context.differences.central ? Infinity : yield* forwardColumn(this.source, column);
    if (error === Infinity) {
      const central = yield* centralColumn(this.source, column, this.centralSteps[g]);
      error = central.error;
      if (remembers) this.centralSteps[g] = central.step;
    }
    for (const j of group) {
      const rate = direction ? direction[j] : 1;
      for (let k = starts[j]; k < starts[j + 1]; k++) jacobian.values[k] = out[rows[k]] / rate;
      jacobian.errors[j] = error;
    }
    this.spare.push(out);
  }

  /** The rows that miss their predicted change on the way to `moved`, worst first. */
  private *test(site: Site, jacobian: Differenced, moved: Float64Array): Routine<number[]> {
    const { x, values, noise } = site;
    const { height, width, starts, rows } = jacobian.structure;
    const misses = zeros(height);
    if ((yield this.source.evaluate(moved, misses, true)) === Infinity) return [];
    const allowed = zeros(height);
    for (let i = 0; i < height; i++) misses[i] -= values[i];
    for (let j = 0; j < width; j++) {
      const share = Math.max(MOST_MISS, 10 * jacobian.errors[j]);
      for (let k = starts[j]; k < starts[j + 1]; k++) {
        const change = jacobian.values[k] * (moved[j] - x[j]);
        misses[rows[k]] -= change;
        allowed[rows[k]] += share * Math.abs(change);
      }
    }
    // A row with no slope to speak of still bends, so each is also allowed a little of what the others are.
    const floor = (MOST_MISS * allowed.reduce((sum, each) => sum + each, 0)) / height + 10 * noise;
    const suspects: number[] = [];
    for (let i = 0; i < height; i++) {
      misses[i] = Math.abs(misses[i]) / (allowed[i] + floor + 100 * EPSILON * Math.abs(values[i]));
      if (misses[i] > 1) suspects.push(i);
    }
    return suspects.sort((a, b) => misses[b] - misses[a]);
  }

  /** A bend or a kink fails the test too. But only a row that lacks an entry changes while its known columns stand still. */
  protected *lacksEntry(
    { context, x, values }: Site,
    suspects: number[],
    moved: Float64Array,
  ): Routine<boolean> {
    const { starts, rows: columns } = transpose(this.structure).structure;
    const out = zeros(values.length);
    for (const share of HELD_SHARES) {
      const point = copy(context.scratch, moved);
      let count = 0;
      for (let held = 0; count < suspects.length && held <= share * x.length; count++)
        for (let k = starts[suspects[count]]; k < starts[suspects[count] + 1]; k++, held++)
          point[columns[k]] = x[columns[k]];
      yield this.source.evaluate(point, out, true);
      if (suspects.slice(0, count).some((i) => out[i] !== values[i])) return true;
      if (count === suspects.length) break;
    }
    return false;
  }
}

/** The direction that moves each parameter of a group in proportion to itself, towards its farther bound. */
function directionOf(context: Context, x: Float64Array, group: Int32Array): Float64Array {
  const direction = zeros(x.length);
  for (const j of group) {
    const ahead = context.upper[j] - x[j];
    const behind = x[j] - context.lower[j];
    const rate = Math.max(Math.abs(x[j]), LEAST_RATE * context.size(x, j));
    direction[j] = Math.min(rate, Math.max(ahead, behind) / CENTRAL_SHARE) * (ahead >= behind ? 1 : -1);
  }
  return direction;
}
