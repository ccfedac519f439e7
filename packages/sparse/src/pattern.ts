// Finds a Jacobian's structure from values alone. All parameters whose index leaves one remainder on division by a
// prime are moved at once, and the rows that change are noted. A few primes leave few candidates for each row, and
// one pass by colour then tells which of them are real.
import {
  type Context,
  clone,
  copy,
  type Routine,
  randomStream,
  type VectorFunction,
  zeros,
} from '@optx/core/toolkit';
import { colorColumns } from './coloring.js';
import { compress, type Structure, transpose } from './matrix.js';
import { refuseTooManyEntries } from './read.js';
import { ambiguity, entriesThatFit, primeAfter, type Responses } from './remainders.js';

// As a share of each parameter's size: far enough for a weak term to show, and likely to stay in the domain.
const MOVE = 1e-3;
// The columns that are tried singly, and the share of the rows that most of them must change for "dense".
const SAMPLES = 5;
const DENSE_SHARE = 0.25;
// A smaller prime tells little about a row of half a dozen entries.
const FIRST_PRIME = 13;
// Candidates that fit by chance, for each known entry, at which one more prime costs more than their colours do.
const MOST_CHANCE = 0.5;

/** A point and its values, and another value for each parameter. */
export interface Probe {
  context: Context;
  source: VectorFunction;
  x: Float64Array;
  values: Float64Array;
  moved: Float64Array;
  /** Vectors that no pending call is using. */
  spare: Float64Array[];
  /** Rows whose changes do not count. */
  ignored?: number[];
}

/** `x` with each parameter moved by about this share of its size, towards its farther bound. */
export function shaken(
  context: Pick<Context, 'lower' | 'upper' | 'size'>,
  x: Float64Array,
  share: number,
  random: () => number,
): Float64Array {
  return x.map((element, j) => {
    const [ahead, behind] = [context.upper[j] - element, element - context.lower[j]];
    const length = Math.min(share * context.size(x, j), Math.max(ahead, behind) / 2) * (0.5 + random());
    return ahead >= behind ? element + length : element - length;
  });
}

function* probeGroup(probe: Probe, group: Int32Array, changed: Int32Array[], index: number): Routine {
  const { context, source, values, spare } = probe;
  const out = spare.pop() ?? zeros(values.length);
  const point = copy(context.scratch, probe.x);
  for (const j of group) point[j] = probe.moved[j];
  yield source.evaluate(point, out, true);
  for (const i of probe.ignored ?? []) out[i] = values[i];
  const rows: number[] = [];
  for (let i = 0; i < out.length; i++) if (out[i] !== values[i]) rows.push(i);
  changed[index] = Int32Array.from(rows);
  spare.push(out);
}

/** A matrix with a column for each group of parameters, which lists the rows that change when the group moves. */
export function* probeGroups(probe: Probe, groups: Int32Array[]): Routine<Structure> {
  const changed = new Array<Int32Array>(groups.length);
  yield probe.context.batch(groups.length, 1, (g) => probeGroup(probe, groups[g], changed, g));
  const starts = new Int32Array(groups.length + 1);
  for (let g = 0; g < groups.length; g++) {
    refuseTooManyEntries(starts[g] + changed[g].length, 'The Jacobian', 'use fewer parameters or rows');
    starts[g + 1] = starts[g] + changed[g].length;
  }
  const rows = new Int32Array(starts[groups.length]);
  for (let g = 0; g < groups.length; g++) rows.set(changed[g], starts[g]);
  return { height: probe.values.length, width: groups.length, starts, rows };
}

const byRemainder = (n: number, divisor: number): Int32Array[] =>
  Array.from({ length: divisor }, (_, r) =>
    new Int32Array(Math.ceil((n - r) / divisor)).map((_, k) => r + k * divisor),
  );

function* isDense(probe: Probe, random: () => number): Routine<boolean> {
  const { n } = probe.context;
  const samples = Array.from({ length: SAMPLES }, (_, k) => Int32Array.of(((k + random()) * n) / SAMPLES));
  const { starts, height } = yield* probeGroups(probe, samples);
  return samples.filter((_, k) => starts[k + 1] - starts[k] > DENSE_SHARE * height).length > SAMPLES / 2;
}

/** Keeps the candidates whose row changes when their colour moves. */
function* confirm(probe: Probe, candidates: Structure): Routine<Structure> {
  const { height, width, starts, rows } = candidates;
  const groups = colorColumns(candidates);
  const changed = yield* probeGroups(probe, groups);
  const changedBy = new Int32Array(height).fill(-1);
  const kept = { rows: [] as number[], columns: [] as number[] };
  groups.forEach((group, g) => {
    for (let k = changed.starts[g]; k < changed.starts[g + 1]; k++) changedBy[changed.rows[k]] = g;
    for (const j of group) {
      for (let k = starts[j]; k < starts[j + 1]; k++) {
        if (changedBy[rows[k]] !== g) continue;
        kept.rows.push(rows[k]);
        kept.columns.push(j);
      }
    }
  });
  return compress(height, width, kept).structure;
}

/** The entries that moves from the probe's point show. */
export function* searchStructure(probe: Probe): Routine<Structure> {
  const { n } = probe.context;
  const levels: Responses[] = [];
  for (let prime = FIRST_PRIME, spent = prime; spent < n / 3; spent += prime) {
    levels.push(transpose(yield* probeGroups(probe, byRemainder(n, prime))).structure);
    const { known, chance, longest } = ambiguity(levels, n);
    if (chance <= MOST_CHANCE * known && longest < prime / 2)
      return yield* confirm(probe, compress(probe.values.length, n, entriesThatFit(levels, n)).structure);
    // A prime tells most about a row when about half of its remainders change it.
    prime = primeAfter(Math.max(prime, 2 * longest));
  }
  return yield* probeGroups(probe, byRemainder(n, n));
}

/** A probe a little way from `x`, since a product of zeros hides its entries; or at `x`, which has these `values`, if the function is not finite there. */
export function* probeNear(
  context: Context,
  source: VectorFunction,
  x: Float64Array,
  values: Float64Array,
  random: () => number = randomStream(context.problem.control.seed),
): Routine<Probe> {
  const near = { x: shaken(context, x, MOVE, random), values: clone(values) };
  const base = (yield source.evaluate(near.x, near.values, true)) < Infinity ? near : { x, values };
  return { context, source, ...base, moved: shaken(context, base.x, MOVE, random), spare: [] };
}

/** The structure of the Jacobian near `x`, where the function has these `values`; or nothing if a few calls show that it is dense. */
export function* findStructure(
  context: Context,
  source: VectorFunction,
  x: Float64Array,
  values: Float64Array,
): Routine<Structure | undefined> {
  const random = randomStream(context.problem.control.seed);
  const probe = yield* probeNear(context, source, x, values, random);
  return (yield* isDense(probe, random)) ? undefined : yield* searchStructure(probe);
}
