// A Hessian as the Jacobian of the gradient, differenced by colour. Symmetry is used in two ways: a parameter that is
// coupled to many takes its row from its column, as in Powell and Toint (1979), SIAM J. Numer. Anal. 16, 1060; and a
// row that lacks an entry is mended from its column.
import type { Pattern } from '@optx/core';
import type { Routine, VectorFunction } from '@optx/core/toolkit';
import { type Site, SparseDifferences } from '../differences.js';
import { compress, patternOf, type SparseMatrix, type Structure, widen } from '../matrix.js';
import { probeGroups } from '../pattern.js';
import { searchHessian, symmetricStructure } from './survey.js';

/** The most gradients to spend on one search for the structure. */
export const MOST_PROBES = 400;

// More rows than this are mended by a new search, and not one by one.
const FEW_ROWS = 40;

/** The parameters whose rows it pays to leave out of the colouring: each costs a colour, and the longest other row about as many as it has entries. */
function hubsOf({ width: n, starts }: Structure): number[] {
  const lengthOf = (j: number): number => starts[j + 1] - starts[j];
  const long = Array.from({ length: n }, (_, j) => j).filter((j) => lengthOf(j) > (4 * starts[n]) / n);
  long.sort((i, j) => lengthOf(j) - lengthOf(i));
  const colors = (count: number): number =>
    count + (count < long.length ? lengthOf(long[count]) : (4 * starts[n]) / n);
  let best = 0;
  for (let count = 1; count <= long.length; count++) if (colors(count) < colors(best)) best = count;
  return long.slice(0, best);
}

/** The entries to difference: all of each hub's column, and nothing else of its row. */
function withoutRows(pattern: Structure, hubs: number[]): Structure {
  if (hubs.length === 0) return pattern;
  const { width: n, starts, rows } = pattern;
  const isHub = new Set(hubs);
  const kept = { rows: [] as number[], columns: [] as number[] };
  for (let j = 0; j < n; j++) {
    const column = isHub.has(j)
      ? Array.from({ length: n }, (_, i) => i)
      : rows.subarray(starts[j], starts[j + 1]);
    for (const i of column) {
      if (isHub.has(i) && !isHub.has(j)) continue;
      kept.rows.push(i);
      kept.columns.push(j);
    }
  }
  return compress(n, n, kept).structure;
}

/** Differences the Hessian of one function, call after call. Its `source` is the gradient. */
export class ColoredHessian extends SparseDifferences {
  private hubs: number[];

  /** Entries that `pattern` lacks are looked for only while `canMend`, which needs a gradient that is not differenced. */
  constructor(
    source: VectorFunction,
    /** The entries that are known, with both triangles. */
    public pattern: Structure,
    private canMend = true,
  ) {
    const hubs = hubsOf(pattern);
    super(source, withoutRows(pattern, hubs));
    this.hubs = hubs;
  }

  /** As `jacobian`, but a matrix whose symmetric part is the Hessian. */
  *hessian(...at: Parameters<SparseDifferences['jacobian']>): Routine<SparseMatrix> {
    const { structure, values } = yield* this.jacobian(...at);
    for (const hub of this.hubs) {
      // These entries have no mirror.
      for (let i = 0; i < structure.height; i++) values[structure.starts[hub] + i] *= 2;
      for (const other of this.hubs) values[structure.starts[hub] + other] /= 2;
    }
    return { structure, values };
  }

  protected override *widened(site: Site, failing: number[], moved: Float64Array): Routine<Structure> {
    const suspects = failing.filter((i) => !this.hubs.includes(i));
    if (!this.canMend || suspects.length === 0 || !(yield* this.lacksEntry(site, suspects, moved)))
      return this.structure;
    const probe = { ...site, source: this.source, moved, spare: [] };
    let seen: Pattern | undefined;
    if (suspects.length <= FEW_ROWS) {
      const { rows, columns } = patternOf(
        yield* probeGroups(
          probe,
          suspects.map((j) => Int32Array.of(j)),
        ),
      );
      seen = { rows, columns: columns.map((k) => suspects[k]) };
    } else {
      const found = yield* searchHessian(probe, this.hubs, MOST_PROBES);
      seen = found && patternOf(found);
    }
    const wider = seen ? widen(this.pattern, seen).structure : this.pattern;
    // A search that failed would only fail again.
    this.canMend = wider !== this.pattern;
    if (!this.canMend) return this.structure;
    this.pattern = symmetricStructure(wider);
    this.hubs = hubsOf(this.pattern);
    return withoutRows(this.pattern, this.hubs);
  }
}
