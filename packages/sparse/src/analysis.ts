// The structure of a Cholesky factor, from the elimination tree: Liu (1990), SIAM J. Matrix Anal. Appl. 11, 134.
// Columns are joined into relaxed supernodes: Ashcraft and Grimes (1989), ACM TOMS 15, 291.
import { compress, type Structure } from './matrix.js';
import { minimumDegreeOrder } from './ordering.js';

/** The most numbers that a factor may hold, which is 800 MB. */
export const LARGEST_FACTOR = 100_000_000;

const NONE = -1;
// Wider supernodes are cut, so that the rows that an update reuses stay in the cache.
const WIDEST_PANEL = 64;

/** All that a factorisation needs to know of a structure. A panel is a run of columns of L that share their rows. */
export interface Analysis {
  /** What was analysed. */
  readonly structure: Structure;
  /** The row of the matrix that is eliminated at each step. */
  readonly order: Int32Array;
  /** The first column of each panel, and n at the end. */
  readonly firstColumns: Int32Array;
  /** The panel of each column. */
  readonly panelOf: Int32Array;
  /** The rows of each panel, its own columns first. */
  readonly panels: Pick<Structure, 'starts' | 'rows'>;
  /** Where each panel's numbers begin, and their total at the end. */
  readonly offsets: Int32Array;
  /** Where each entry of the matrix goes among those numbers. */
  readonly places: Int32Array;
  /** About how many multiplications one factorisation takes. */
  readonly work: number;
}

/** The graph of a symmetric matrix: each entry off the diagonal, both ways. */
function graphOf({ width: n, starts, rows }: Structure): Structure {
  const from = new Int32Array(2 * rows.length);
  const to = new Int32Array(2 * rows.length);
  let count = 0;
  for (let j = 0; j < n; j++) {
    for (let k = starts[j]; k < starts[j + 1]; k++) {
      if (rows[k] === j) continue;
      from[count] = to[count + 1] = j;
      to[count] = from[count + 1] = rows[k];
      count += 2;
    }
  }
  return compress(n, n, { rows: to.subarray(0, count), columns: from.subarray(0, count) }).structure;
}

function inverseOf(order: Int32Array): Int32Array {
  const rank = new Int32Array(order.length);
  for (let k = 0; k < order.length; k++) rank[order[k]] = k;
  return rank;
}

/** The parent of each step in the elimination tree. */
function eliminationTree({ starts, rows }: Structure, order: Int32Array): Int32Array {
  const rank = inverseOf(order);
  const parent = new Int32Array(order.length).fill(NONE);
  const ancestor = parent.slice();
  for (let i = 0; i < order.length; i++) {
    for (let k = starts[order[i]]; k < starts[order[i] + 1]; k++) {
      for (let j = rank[rows[k]]; j !== NONE && j < i; ) {
        const above = ancestor[j];
        ancestor[j] = i;
        if (above === NONE) parent[j] = i;
        j = above;
      }
    }
  }
  return parent;
}

/** The same elimination with each subtree in one run, which brings the columns of a supernode together. */
function postorder(order: Int32Array, parent: Int32Array): { order: Int32Array; parent: Int32Array } {
  const n = order.length;
  const sizes = new Int32Array(n).fill(1);
  for (let j = 0; j < n; j++) if (parent[j] !== NONE) sizes[parent[j]] += sizes[j];
  const lastFree = new Int32Array(n + 1).fill(n - 1);
  const places = new Int32Array(n + 1).fill(NONE);
  const sorted = { order: new Int32Array(n), parent: new Int32Array(n) };
  for (let j = n - 1; j >= 0; j--) {
    const above = parent[j] === NONE ? n : parent[j];
    const place = lastFree[above];
    places[j] = place;
    sorted.order[place] = order[j];
    sorted.parent[place] = places[above];
    lastFree[above] -= sizes[j];
    lastFree[j] = place - 1;
  }
  return sorted;
}

/** The number of entries in each column of L, or nothing once their sum passes `most`. */
function columnCounts(
  graph: Structure,
  order: Int32Array,
  parent: Int32Array,
  most: number,
): Int32Array | undefined {
  const { starts, rows } = graph;
  const rank = inverseOf(order);
  const counts = new Int32Array(order.length).fill(1);
  const seenIn = new Int32Array(order.length).fill(NONE);
  for (let i = 0, total = 0; i < order.length; i++) {
    for (let k = starts[order[i]]; k < starts[order[i] + 1]; k++) {
      for (let j = rank[rows[k]]; j < i && seenIn[j] !== i; j = parent[j]) {
        seenIn[j] = i;
        counts[j]++;
        total++;
      }
    }
    if (total > most) return undefined;
  }
  return counts;
}

/** The share of a panel that may be zeros. A narrow panel costs more in overhead than in arithmetic. */
const zerosAllowed = (width: number): number => (width <= 4 ? 0.6 : width <= 16 ? 0.3 : 0.1);

function firstColumnsOf(parent: Int32Array, counts: Int32Array): Int32Array {
  const firsts: number[] = [];
  for (let j = 0, width = 0, entries = 0; j < parent.length; j++) {
    width++;
    entries += counts[j];
    const stored = width * (counts[j] + (width - 1) / 2);
    const fits = counts[j - 1] === counts[j] + 1 || stored - entries <= zerosAllowed(width) * stored;
    if (j > 0 && parent[j - 1] === j && width <= WIDEST_PANEL && fits) continue;
    firsts.push(j);
    width = 1;
    entries = counts[j];
  }
  firsts.push(parent.length);
  return Int32Array.from(firsts);
}

/** Lists each panel's rows, by walking up the tree from the entries of each row in turn. */
function listRows(graph: Structure, parent: Int32Array, layout: Omit<Analysis, 'places' | 'work'>): void {
  const { order, firstColumns, panelOf, panels } = layout;
  const rank = inverseOf(order);
  const next = panels.starts.slice();
  const seenIn = new Int32Array(next.length).fill(NONE);
  for (let i = 0; i < order.length; i++) {
    seenIn[panelOf[i]] = i;
    panels.rows[next[panelOf[i]]++] = i;
    for (let k = graph.starts[order[i]]; k < graph.starts[order[i] + 1]; k++) {
      const j = rank[graph.rows[k]];
      for (let p = panelOf[j]; j < i && seenIn[p] !== i; p = panelOf[parent[firstColumns[p + 1] - 1]]) {
        seenIn[p] = i;
        panels.rows[next[p]++] = i;
      }
    }
  }
}

function placeEntries(layout: Omit<Analysis, 'places' | 'work'>): Int32Array {
  const { structure, order, firstColumns, panelOf, panels, offsets } = layout;
  const rank = inverseOf(order);
  const places = new Int32Array(structure.rows.length);
  for (let j = 0; j < order.length; j++) {
    for (let k = structure.starts[j]; k < structure.starts[j + 1]; k++) {
      const row = Math.max(rank[structure.rows[k]], rank[j]);
      const column = Math.min(rank[structure.rows[k]], rank[j]);
      const p = panelOf[column];
      let low = panels.starts[p];
      for (let high = panels.starts[p + 1] - 1; low < high; ) {
        const middle = (low + high) >> 1;
        if (panels.rows[middle] < row) low = middle + 1;
        else high = middle;
      }
      const width = firstColumns[p + 1] - firstColumns[p];
      places[k] = offsets[p] + (low - panels.starts[p]) * width + column - firstColumns[p];
    }
  }
  return places;
}

/**
 * Orders a symmetric matrix and lays out its factor. Each entry off the diagonal is given once, in either triangle.
 * Returns nothing if the factor would hold more than `most` numbers.
 */
export function analyze(structure: Structure, most: number = LARGEST_FACTOR): Analysis | undefined {
  const graph = graphOf(structure);
  const byDegree = minimumDegreeOrder(graph);
  const { order, parent } = postorder(byDegree, eliminationTree(graph, byDegree));
  const counts = columnCounts(graph, order, parent, most);
  if (!counts) return undefined;

  const firstColumns = firstColumnsOf(parent, counts);
  const panelOf = new Int32Array(order.length);
  const starts = new Int32Array(firstColumns.length);
  const offsets = new Int32Array(firstColumns.length);
  let work = 0;
  for (let p = 0; p + 1 < firstColumns.length; p++) {
    const width = firstColumns[p + 1] - firstColumns[p];
    const height = width + counts[firstColumns[p + 1] - 1] - 1;
    if (offsets[p] + width * height > most) return undefined;
    for (let j = firstColumns[p]; j < firstColumns[p + 1]; j++) panelOf[j] = p;
    starts[p + 1] = starts[p] + height;
    offsets[p + 1] = offsets[p] + width * height;
    work += (width * (height - width / 2) ** 2) / 2;
  }
  const panels = { starts, rows: new Int32Array(starts[starts.length - 1]) };
  const layout = { structure, order, firstColumns, panelOf, panels, offsets };
  listRows(graph, parent, layout);
  return { ...layout, places: placeEntries(layout), work };
}
