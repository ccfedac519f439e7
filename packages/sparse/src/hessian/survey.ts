// Finds a Hessian's structure from gradients. Most large problems repeat one stencil, so a few columns show it all.
// Any other takes the search by remainders, which costs a few hundred gradients.
import { type Problem, type Routine, unevenShare } from '@optx/core/toolkit';
import { compress, patternOf, type Structure, widen } from '../matrix.js';
import { type Probe, probeGroups, searchStructure } from '../pattern.js';
import { readStructure } from '../read.js';

/** What a few columns have shown of a Hessian that is not dense. */
export interface Survey {
  /** The parameters that are coupled to all the others. */
  hubs: number[];
  /** The structure, if the columns share one stencil. It is a guess, which each Hessian then tests. */
  structure?: Structure;
  /** The most entries in a column. */
  longest: number;
}

// So many columns tell whether the Hessian is dense, and so many in a row must add nothing to the stencil.
const DECISIVE = 3;
const MOST_SAMPLES = 12;
// A column is dense with this share of the rows, or with more entries than a Hessian is worth gradients.
const DENSE_SHARE = 0.25;
const LONGEST_COLUMN = 200;
// Near an edge a stencil is cut short, but one that is so many times the longest column is a union of unlike ones.
const MOST_UNION = 3;

/** The symmetric structure, over the free parameters, of the Hessian's pattern that a user gave as the option `what`. */
export function readHessianStructure(problem: Problem, given: unknown, what: string): Structure {
  return symmetricStructure(readStructure(problem, given, problem.layout.size, what, true));
}

/** The structure with an entry wherever the row less the column is one of `offsets`, and with full columns for the hubs. */
function fromStencil(n: number, offsets: Set<number>, hubs: number[]): Structure {
  const entries = { rows: [] as number[], columns: [] as number[] };
  const add = (i: number, j: number): void => {
    entries.rows.push(i);
    entries.columns.push(j);
  };
  for (const offset of offsets) for (let j = 0; j + offset < n; j++) add(j + offset, j);
  for (const hub of hubs) for (let i = 0; i < n; i++) add(i, hub);
  return symmetricStructure(compress(n, n, entries).structure);
}

/** A square structure with the mirror of each entry, and the whole diagonal. */
export function symmetricStructure(structure: Structure): Structure {
  const { rows, columns } = patternOf(structure);
  const { width: n } = structure;
  const joined = (first: Int32Array, second: Int32Array): Int32Array => {
    const all = new Int32Array(2 * first.length + n);
    for (let j = 0; j < n; j++) all[j] = j;
    all.set(first, n);
    all.set(second, n + first.length);
    return all;
  };
  return compress(n, n, { rows: joined(rows, columns), columns: joined(columns, rows) }).structure;
}

/** Looks at columns until they show one stencil, or that there is none. Gives nothing if the Hessian is dense. */
export function* surveyHessian(probe: Probe): Routine<Survey | undefined> {
  const { n } = probe.context;
  const mostEntries = Math.min(DENSE_SHARE * n, LONGEST_COLUMN);
  const samples: { column: number; rows: Int32Array }[] = [];
  let survey: Survey = { hubs: [], longest: 0 };
  for (let k = 0, dense = 0, known = 0, unchanged = 0; k < MOST_SAMPLES; k++) {
    // The last term makes neighbouring places in a block come up, whatever n is.
    const column = (12 * Math.floor((unevenShare(k + 1) * n) / 12) + k) % n;
    const { rows } = yield* probeGroups(probe, [Int32Array.of(column)]);
    if (rows.length <= mostEntries) samples.push({ column, rows });
    else if (++dense > DECISIVE / 2) return undefined;
    if (samples.length < 2) continue;

    const hubs = [...samples[0].rows].filter((i) => samples.every((sample) => sample.rows.includes(i)));
    const offsets = new Set<number>();
    for (const sample of samples)
      for (const i of sample.rows) if (!hubs.includes(i)) offsets.add(Math.abs(i - sample.column));
    survey = { hubs, longest: Math.max(survey.longest, rows.length, samples[0].rows.length) };
    if (2 * offsets.size - 1 > MOST_UNION * survey.longest) break;
    unchanged = offsets.size + hubs.length === known ? unchanged + 1 : 0;
    known = offsets.size + hubs.length;
    if (unchanged === DECISIVE - 1) return { ...survey, structure: fromStencil(n, offsets, hubs) };
  }
  return survey;
}

/** Runs a routine until its batches would take more than `most` calls; then gives nothing. */
function* within<T>(most: number, routine: Routine<T>): Routine<T | undefined> {
  let spent = 0;
  for (let step = routine.next(); ; step = routine.next(yield step.value)) {
    if (step.done) return step.value;
    if (typeof step.value !== 'number' && step.value.kind === 'batch') spent += step.value.count;
    if (spent > most) return undefined;
  }
}

/** The structure of any sparse Hessian, if `most` gradients find it. The hubs' rows, which every move changes, are passed over. */
export function* searchHessian(probe: Probe, hubs: number[], most: number): Routine<Structure | undefined> {
  const found = yield* within(most, searchStructure({ ...probe, ignored: hubs }));
  if (!found) return undefined;
  const { rows, columns } = patternOf(fromStencil(found.width, new Set(), hubs));
  return symmetricStructure(widen(found, { rows, columns }).structure);
}
