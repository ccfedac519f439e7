// The left-looking supernodal factorisation: Ng and Peyton (1993), SIAM J. Sci. Comput. 14, 1034. It does not pivot,
// which a quasi-definite matrix does not need: Vanderbei (1995), SIAM J. Optim. 5, 100.
import { createWorkspace, type PanelKernels, panelKernels, type Workspace } from '@optx/core/linalg';
import { EPSILON, zeros } from '@optx/core/toolkit';
import type { Analysis } from './analysis.js';

/** The signs of the pivots, which are those of the eigenvalues if none is tiny. */
export interface Inertia {
  /** How many pivots are positive, replaced ones included. */
  positive: number;
  /** How many are negative, replaced ones included. */
  negative: number;
  /** How many were lost in rounding, or not numbers, and were replaced. The factor is then of a nearby matrix. */
  tiny: number;
}

const NONE = -1;
// A pivot below this share of its diagonal entry is rounding error.
const TINY_PIVOT = 4 * EPSILON;
// It is replaced by this many times as much, about √ε of the entry, which bounds the growth in later columns.
const LIFT = 2 ** 24;
// About so many multiplications pass between two calls of `isInterrupted`.
const WORK_AT_ONCE = 1e7;

/** P·A·Pᵀ = L·D·Lᵀ for matrices of one structure. For a positive definite A this is Cholesky's factorisation. */
export class SparseLdl {
  /** The panels of L, row by row, then the pivots, then the kernels' scratch. */
  readonly pool: Float64Array;
  /** D, in the order of elimination. */
  readonly pivots: Float64Array;
  private readonly pivotsAt: number;
  private readonly kernels: PanelKernels;
  /** For each row of an update, its row in the target panel. */
  private readonly targetRows: Int32Array;
  private readonly rowInPanel: Int32Array;
  /** Each factored panel waits in the list of the next panel that it updates, from the row at its cursor. */
  private readonly firstWaiting: Int32Array;
  private readonly nextWaiting: Int32Array;
  private readonly cursors: Int32Array;
  private readonly work: Float64Array;

  /**
   * Within a solve, pass `(doubles) => workspaceFor(context, doubles)` as `allocate`. A long factorisation is left
   * unfinished as soon as `isInterrupted` says so, and then counts every pivot as tiny and none as positive or negative.
   */
  constructor(
    /** The layout of the factor. */
    readonly analysis: Analysis,
    allocate: (doubles: number) => Workspace = createWorkspace,
    private readonly isInterrupted?: () => boolean,
  ) {
    const { order, offsets, panels } = analysis;
    const n = order.length;
    const count = offsets.length - 1;
    let tallest = 0;
    for (let p = 0; p < count; p++) tallest = Math.max(tallest, panels.starts[p + 1] - panels.starts[p]);
    this.pivotsAt = offsets[count];
    const space = allocate(this.pivotsAt + n + 5 * tallest);
    this.kernels = panelKernels(space);
    this.pool = space.take(this.pivotsAt + n + 4 * tallest);
    this.pivots = this.pool.subarray(this.pivotsAt, this.pivotsAt + n);
    const { buffer, byteOffset } = space.take(tallest);
    this.targetRows = new Int32Array(buffer, byteOffset, tallest);
    this.rowInPanel = new Int32Array(n);
    this.firstWaiting = new Int32Array(count);
    this.nextWaiting = new Int32Array(count);
    this.cursors = new Int32Array(count);
    this.work = zeros(n);
  }

  /**
   * Factors the matrix with these `values`, plus the diagonal matrix `shift`. The first `positives` rows are meant to
   * have positive pivots and the others negative ones; that only decides the sign with which a tiny pivot is replaced.
   */
  factor(values: Float64Array, shift?: Float64Array, positives: number = this.pivots.length): Inertia {
    const { pool, pivots, pivotsAt, firstWaiting, nextWaiting } = this;
    const { firstColumns, panels, offsets } = this.analysis;
    const scratchAt = pivotsAt + pivots.length;
    this.load(values, shift, positives);
    firstWaiting.fill(NONE);
    let tiny = 0;
    let work = 0;
    for (let p = 0; p < firstWaiting.length; p++) {
      const start = panels.starts[p];
      const height = panels.starts[p + 1] - start;
      const width = firstColumns[p + 1] - firstColumns[p];
      for (let i = 0; i < height; i++) this.rowInPanel[panels.rows[start + i]] = i;
      for (let source = firstWaiting[p]; source !== NONE; ) {
        const next = nextWaiting[source];
        work += this.update(p, source, scratchAt);
        source = next;
        if (work < WORK_AT_ONCE) continue;
        if (this.isInterrupted?.()) return { positive: 0, negative: 0, tiny: pivots.length };
        work = 0;
      }
      tiny += this.kernels.factorPanel(
        pool,
        offsets[p],
        height,
        width,
        pivotsAt + firstColumns[p],
        scratchAt,
        LIFT,
      );
      this.wait(p, start + width);
    }
    let positive = 0;
    for (let j = 0; j < pivots.length; j++) if (pivots[j] > 0) positive++;
    return { positive, negative: pivots.length - positive, tiny };
  }

  /** Replaces b by A⁻¹b, and returns it. */
  solve(b: Float64Array): Float64Array {
    const { work, pivots } = this;
    const { order } = this.analysis;
    for (let j = 0; j < order.length; j++) work[j] = b[order[j]];
    this.solveLower(work);
    for (let j = 0; j < order.length; j++) work[j] /= pivots[j];
    this.solveUpper(work);
    for (let j = 0; j < order.length; j++) b[order[j]] = work[j];
    return b;
  }

  /** Spreads the matrix over the panels, and leaves each pivot's floor in its place. */
  private load(values: Float64Array, shift: Float64Array | undefined, positives: number): void {
    const { pool, pivots, work: largest } = this;
    const { structure, order, places, firstColumns, panelOf, offsets } = this.analysis;
    pool.fill(0);
    largest.fill(0);
    for (let j = 0; j < order.length; j++) {
      for (let k = structure.starts[j]; k < structure.starts[j + 1]; k++) {
        const size = Math.abs(values[k]);
        pool[places[k]] += values[k];
        if (size > largest[j]) largest[j] = size;
        if (size > largest[structure.rows[k]]) largest[structure.rows[k]] = size;
      }
    }
    for (let j = 0; j < order.length; j++) {
      const p = panelOf[j];
      const diagonal = offsets[p] + (j - firstColumns[p]) * (firstColumns[p + 1] - firstColumns[p] + 1);
      if (shift) pool[diagonal] += shift[order[j]];
      const size = Math.abs(pool[diagonal]) || largest[order[j]] || 1;
      pivots[j] = (order[j] < positives ? TINY_PIVOT : -TINY_PIVOT) * size;
    }
  }

  /** Updates a panel by an earlier one, and returns about how many multiplications that took. */
  private update(target: number, source: number, scratchAt: number): number {
    const { targetRows, rowInPanel } = this;
    const { firstColumns, panels, offsets } = this.analysis;
    const from = this.cursors[source];
    const height = panels.starts[source + 1] - from;
    const width = firstColumns[source + 1] - firstColumns[source];
    const targetWidth = firstColumns[target + 1] - firstColumns[target];
    for (let i = 0; i < height; i++) targetRows[i] = rowInPanel[panels.rows[from + i]];
    let shared = 1;
    while (shared < height && targetRows[shared] < targetWidth) shared++;
    this.kernels.updatePanel(
      this.pool,
      targetRows,
      offsets[source] + (from - panels.starts[source]) * width,
      height,
      width,
      shared,
      this.pivotsAt + firstColumns[source],
      offsets[target],
      targetWidth,
      scratchAt,
    );
    this.wait(source, from + shared);
    return height * width * shared;
  }

  private wait(panel: number, cursor: number): void {
    const { panels, panelOf } = this.analysis;
    if (cursor === panels.starts[panel + 1]) return;
    const target = panelOf[panels.rows[cursor]];
    this.cursors[panel] = cursor;
    this.nextWaiting[panel] = this.firstWaiting[target];
    this.firstWaiting[target] = panel;
  }

  private solveLower(x: Float64Array): void {
    const { pool } = this;
    const { firstColumns, offsets } = this.analysis;
    const { starts, rows } = this.analysis.panels;
    for (let p = 0; p + 1 < offsets.length; p++) {
      const first = firstColumns[p];
      const width = firstColumns[p + 1] - first;
      for (let i = 1, height = starts[p + 1] - starts[p]; i < height; i++) {
        const row = offsets[p] + i * width;
        let sum = 0;
        for (let k = 0, end = Math.min(i, width); k < end; k++) sum += pool[row + k] * x[first + k];
        x[rows[starts[p] + i]] -= sum;
      }
    }
  }

  private solveUpper(x: Float64Array): void {
    const { pool } = this;
    const { firstColumns, offsets } = this.analysis;
    const { starts, rows } = this.analysis.panels;
    for (let p = offsets.length - 2; p >= 0; p--) {
      const first = firstColumns[p];
      const width = firstColumns[p + 1] - first;
      for (let i = starts[p + 1] - starts[p] - 1; i > 0; i--) {
        const row = offsets[p] + i * width;
        const solved = x[rows[starts[p] + i]];
        for (let k = 0, end = Math.min(i, width); k < end; k++) x[first + k] -= pool[row + k] * solved;
      }
    }
  }
}
