// The entries of A⁻¹ that lie within the factor's pattern, which depend on no others: Takahashi, Fagan and Chen
// (1973), Proc. 8th PICA Conf., 63; by panels as in Lin et al. (2011), ACM TOMS 37, 40.
import { createWorkspace, type PanelKernels, panelKernels } from '@optx/core/linalg';
import type { Analysis } from './analysis.js';
import type { SparseLdl } from './ldl.js';

// About so many numbers of the inverse are found between two calls of `isInterrupted`.
const NUMBERS_AT_ONCE = 1e4;
// From this width on, a panel repays the copying that the kernels need.
const WIDE = 8;

/** The first place from `from` on at which a rising list has `row`. */
function find(rows: Int32Array, from: number, end: number, row: number): number {
  // It is there if the list has no gap on the way, as in a dense part.
  const furthest = Math.min(from + row - rows[from], end - 1);
  if (rows[furthest] === row) return furthest;
  let low = from;
  for (let high = furthest; low < high; ) {
    const middle = (low + high) >> 1;
    if (rows[middle] < row) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Where the run of rows ends that begins at `from`. A run is among the columns of one later panel. */
function endOfRun({ panelOf, panels: { rows } }: Analysis, from: number, end: number): number {
  let to = from + 1;
  while (to < end && panelOf[rows[to]] === panelOf[rows[from]]) to++;
  return to;
}

/**
 * `multiplyBelow` for wide panels, by the factorisation's kernel. That subtracts from its target the products of a
 * source's rows with its first rows. So for each run, the source is L(run, panel)ᵀ above S(R, run).
 */
class WideProducts {
  private readonly kernels: PanelKernels;
  /** The source, the target, pivots of 1, and the kernel's scratch. */
  private readonly pool: Float64Array;
  private readonly targetAt: number;
  private readonly onesAt: number;
  private readonly scratchAt: number;
  private readonly inOrder: Int32Array;

  constructor(
    private readonly ldl: SparseLdl,
    private readonly inverse: Float64Array,
  ) {
    const { firstColumns, panels } = ldl.analysis;
    let [widest, tallest] = [0, 0];
    for (let p = 0; p + 1 < firstColumns.length; p++) {
      widest = Math.max(widest, firstColumns[p + 1] - firstColumns[p]);
      tallest = Math.max(tallest, panels.starts[p + 1] - panels.starts[p]);
    }
    this.targetAt = tallest * widest;
    this.onesAt = 2 * this.targetAt;
    this.scratchAt = this.onesAt + widest;
    const space = createWorkspace(this.scratchAt + 5 * tallest);
    this.kernels = panelKernels(space);
    this.pool = space.take(this.scratchAt + 4 * tallest).fill(1, this.onesAt, this.scratchAt);
    const { buffer, byteOffset } = space.take(tallest);
    this.inOrder = new Int32Array(buffer, byteOffset, tallest);
    for (let i = 0; i < tallest; i++) this.inOrder[i] = i;
  }

  multiplyBelow(p: number): void {
    const { pool, kernels, inOrder, targetAt, onesAt, scratchAt } = this;
    const { analysis, pool: factor } = this.ldl;
    const { firstColumns, offsets } = analysis;
    const width = firstColumns[p + 1] - firstColumns[p];
    const [top, end] = [analysis.panels.starts[p], analysis.panels.starts[p + 1]];
    const target = pool.subarray(targetAt, targetAt + (end - top) * width).fill(0);
    for (let from = top + width, to = from; from < end; from = to) {
      to = endOfRun(analysis, from, end);
      const length = to - from;
      for (let j = 0, at = offsets[p] + (from - top) * width; j < length; j++)
        for (let k = 0; k < width; k++) pool[k * length + j] = factor[at++];
      this.gather(top, width, end, from, to);
      kernels.updatePanel(pool, inOrder, 0, end - top, length, width, onesAt, targetAt, width, scratchAt);
    }
    this.inverse.set(target.subarray(width * width), offsets[p] + width * width);
  }

  /** Copies S(R, run) into the source. Its rows above the run are the mirror images of earlier runs' entries. */
  private gather(top: number, width: number, end: number, runFrom: number, runTo: number): void {
    const { pool, inverse } = this;
    const { analysis } = this.ldl;
    const { firstColumns, panelOf, offsets } = analysis;
    const { starts, rows } = analysis.panels;
    const length = runTo - runFrom;
    for (let from = top + width, to = from; from <= runFrom; from = to) {
      to = endOfRun(analysis, from, end);
      const isOwn = from === runFrom;
      const later = panelOf[rows[from]];
      const laterWidth = firstColumns[later + 1] - firstColumns[later];
      for (let i = runFrom, found = starts[later]; i < (isOwn ? end : runTo); i++, found++) {
        found = find(rows, found, starts[later + 1], rows[i]);
        const known = offsets[later] + (found - starts[later]) * laterWidth - firstColumns[later];
        const last = Math.min(to - 1, i);
        const row = (i - top) * length - runFrom;
        if (isOwn) for (let j = from; j <= last; j++) pool[row + j] = inverse[known + rows[j]];
        if (i < runTo)
          for (let j = from; j <= last; j++)
            pool[(j - top) * length + i - runFrom] = inverse[known + rows[j]];
      }
    }
  }
}

/** Part of the inverse S of a factored matrix, at a few times the cost of the factorisation. */
export class SelectedInverse {
  /** Laid out as the panels of L are. */
  private readonly inverse: Float64Array;
  private wide: WideProducts | undefined;

  /** A long inversion is left unfinished as soon as `isInterrupted` says so. */
  constructor(
    private readonly ldl: SparseLdl,
    private readonly isInterrupted?: () => boolean,
  ) {
    const { offsets } = ldl.analysis;
    this.inverse = new Float64Array(offsets[offsets.length - 1]);
  }

  /** The inverse of the matrix that was last factored, at each entry of its structure; NaN if it was interrupted. */
  entries(): Float64Array {
    const { inverse } = this;
    const { offsets, places } = this.ldl.analysis;
    const entries = new Float64Array(places.length);
    inverse.fill(0);
    for (let p = offsets.length - 2, asked = inverse.length; p >= 0; p--) {
      this.multiplyBelow(p);
      this.finishPanel(p);
      if (asked - offsets[p] < NUMBERS_AT_ONCE) continue;
      if (this.isInterrupted?.()) return entries.fill(NaN);
      asked = offsets[p];
    }
    for (let k = 0; k < places.length; k++) entries[k] = inverse[places[k]];
    return entries;
  }

  /** With R the rows under the panel's own, puts −S(R, R)·L(R, panel) in the place of S(R, panel). */
  private multiplyBelow(p: number): void {
    const { inverse } = this;
    const { pool, analysis } = this.ldl;
    const { firstColumns, panelOf, offsets } = analysis;
    const { starts, rows } = analysis.panels;
    const width = firstColumns[p + 1] - firstColumns[p];
    if (width >= WIDE) {
      this.wide ??= new WideProducts(this.ldl, inverse);
      this.wide.multiplyBelow(p);
      return;
    }
    const origin = offsets[p] - starts[p] * width;
    const end = starts[p + 1];
    for (let from = starts[p] + width, to = from; from < end; from = to) {
      const later = panelOf[rows[from]];
      const first = firstColumns[later];
      const laterWidth = firstColumns[later + 1] - first;
      to = endOfRun(analysis, from, end);
      for (let i = from, found = starts[later]; i < end; i++, found++) {
        found = find(rows, found, starts[later + 1], rows[i]);
        const known = offsets[later] + (found - starts[later]) * laterWidth - first;
        const row = origin + i * width;
        for (let j = from; j < to && j < i; j++) {
          const entry = inverse[known + rows[j]];
          const mirror = origin + j * width;
          for (let k = 0; k < width; k++) {
            inverse[row + k] -= entry * pool[mirror + k];
            inverse[mirror + k] -= entry * pool[row + k];
          }
        }
        if (i < to)
          for (let k = 0; k < width; k++) inverse[row + k] -= inverse[known + rows[i]] * pool[row + k];
      }
    }
  }

  /** The rest of the recurrence, which runs over the panel's own columns from the last to the first. */
  private finishPanel(p: number): void {
    const { inverse } = this;
    const { pool, pivots, analysis } = this.ldl;
    const { firstColumns, offsets } = analysis;
    const width = firstColumns[p + 1] - firstColumns[p];
    const [top, end] = [offsets[p], offsets[p + 1]];
    const below = top + width * width;
    for (let row = below; row < end; row += width) {
      for (let k = width - 1; k >= 0; k--) {
        const entry = inverse[row + k];
        const own = top + k * width;
        for (let j = 0; j < k; j++) inverse[row + j] -= entry * pool[own + j];
        for (let j = 0; j <= k; j++) inverse[own + j] -= entry * pool[row + j];
      }
    }
    for (let j = width - 1; j >= 0; j--) {
      const diagonal = top + j * width + j;
      inverse[diagonal] += 1 / pivots[firstColumns[p] + j];
      for (let i = j + 1; i < width; i++) {
        let sum = inverse[top + i * width + j];
        for (let k = j + 1; k < width; k++)
          sum -= inverse[top + Math.max(i, k) * width + Math.min(i, k)] * pool[top + k * width + j];
        inverse[top + i * width + j] = sum;
        inverse[diagonal] -= sum * pool[top + i * width + j];
      }
    }
  }
}
