import { PANEL_BINARY } from './binaries.generated.js';
import { sumInPairs } from './sums.js';
import { bindKernels, type Workspace } from './workspace.js';

/**
 * The two steps of a blocked L·D·Lᵀ. A panel is a few columns of L, stored by rows with its diagonal block on top;
 * what lies on and above the diagonal is left undefined. Panels, pivots and scratch are stretches of one `pool`,
 * given by their offsets. The scratch needs 2·(height + width) places.
 */
export interface PanelKernels {
  /**
   * Factors a panel that has had all its updates. On entry each pivot's place holds a signed floor. A pivot no larger
   * than its floor is replaced by `lift` times the floor. Returns how many were replaced.
   */
  factorPanel(
    pool: Float64Array,
    at: number,
    height: number,
    width: number,
    pivotsAt: number,
    scratchAt: number,
    lift: number,
  ): number;
  /**
   * Subtracts S·D·Tᵀ from a later panel, where S is `height` rows of a factored panel and T is the first `shared` of
   * them. Row i of S belongs to row `places[i]` of the target.
   */
  updatePanel(
    pool: Float64Array,
    places: Int32Array,
    sourceAt: number,
    height: number,
    width: number,
    shared: number,
    pivotsAt: number,
    targetAt: number,
    targetWidth: number,
    scratchAt: number,
  ): void;
}

const twins: PanelKernels = {
  factorPanel(pool, at, height, width, pivotsAt, scratchAt, lift) {
    let replaced = 0;
    for (let j = 0; j < width; j++) {
      const row = at + j * width;
      for (let k = 0; k < j; k++) pool[scratchAt + k] = pool[row + k] * pool[pivotsAt + k];
      let pivot = pool[row + j] - sumInPairs(pool, row, pool, scratchAt, j);
      if (!(Math.abs(pivot) > Math.abs(pool[pivotsAt + j]))) {
        pivot = pool[pivotsAt + j] * lift;
        replaced++;
      }
      pool[pivotsAt + j] = pivot;
      const inverse = 1 / pivot;
      for (let below = row + width; below < at + height * width; below += width)
        pool[below + j] = (pool[below + j] - sumInPairs(pool, below, pool, scratchAt, j)) * inverse;
    }
    return replaced;
  },
  updatePanel(pool, places, sourceAt, height, width, shared, pivotsAt, targetAt, targetWidth, scratchAt) {
    for (let j = 0; j < shared; j++) {
      for (let k = 0; k < width; k++)
        pool[scratchAt + k] = pool[sourceAt + j * width + k] * pool[pivotsAt + k];
      for (let i = j; i < height; i++) {
        const product = sumInPairs(pool, sourceAt + i * width, pool, scratchAt, width);
        pool[targetAt + places[i] * targetWidth + places[j]] -= product;
      }
    }
  },
};

/** The kernels of a blocked L·D·Lᵀ in `space`. */
export const panelKernels = (space: Workspace): PanelKernels => bindKernels(space, PANEL_BINARY, twins);
