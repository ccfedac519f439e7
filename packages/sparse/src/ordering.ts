// The approximate minimum degree ordering: Amestoy, Davis and Duff (1996), SIAM J. Matrix Anal. Appl. 17, 886.
// An eliminated variable becomes an element, which stands for the clique of its neighbours.
import type { Structure } from './matrix.js';

const NONE = -1;

/** A row with more entries than this would slow every step of the ordering, and belongs at the end anyway. */
export const denseFrom = (n: number): number => Math.max(16, 10 * Math.sqrt(n));

/** The variables by degree, in doubly linked lists. */
class DegreeLists {
  readonly degree: Int32Array;
  private readonly head: Int32Array;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  private least = 0;

  constructor(n: number) {
    this.degree = new Int32Array(n);
    this.head = new Int32Array(n + 1).fill(NONE);
    this.next = new Int32Array(n);
    this.previous = new Int32Array(n);
  }

  insert(i: number, degree: number): void {
    const first = this.head[degree];
    this.degree[i] = degree;
    this.next[i] = first;
    this.previous[i] = NONE;
    if (first !== NONE) this.previous[first] = i;
    this.head[degree] = i;
    if (degree < this.least) this.least = degree;
  }

  remove(i: number): void {
    const after = this.next[i];
    const before = this.previous[i];
    if (after !== NONE) this.previous[after] = before;
    if (before !== NONE) this.next[before] = after;
    else this.head[this.degree[i]] = after;
  }

  takeLeast(): number {
    while (this.head[this.least] === NONE) this.least++;
    const i = this.head[this.least];
    this.remove(i);
    return i;
  }
}

/** The graph of what is left to eliminate. */
class QuotientGraph {
  /** How many variables are still to be eliminated. */
  remaining = 0;
  /** The next variable that is eliminated together with each. */
  readonly follower: Int32Array;
  private readonly lastFollower: Int32Array;
  private readonly lists: DegreeLists;
  /** From `starts[i]` on: the elements of variable i, and then its neighbours. Such a list never grows. */
  private readonly adjacent: Int32Array;
  private readonly elementsEnd: Int32Array;
  private readonly end: Int32Array;
  /** How many variables each one stands for; 0 once it is merged, eliminated or set aside. */
  private readonly weight: Int32Array;
  /** The variables of each element that has not been absorbed, and their weight. */
  private readonly members: (number[] | undefined)[];
  private readonly size: Int32Array;
  /** The weight of an element's members that are not in the newest element. */
  private readonly outside: Int32Array;
  /** The last pivot that reached each variable or element. */
  private readonly reachedBy: Int32Array;
  private readonly hash: Int32Array;
  private readonly firstWithHash: Int32Array;
  private readonly nextWithHash: Int32Array;
  private readonly comparedIn: Float64Array;
  private comparisons = 0;

  constructor(
    private readonly starts: Int32Array,
    neighbours: Int32Array,
  ) {
    const n = starts.length - 1;
    const filled = (value: number): Int32Array => new Int32Array(n).fill(value);
    this.adjacent = neighbours;
    this.elementsEnd = starts.slice(0, n);
    this.end = starts.slice(1);
    this.follower = filled(NONE);
    this.lastFollower = filled(0).map((_, i) => i);
    this.weight = filled(0).map((_, i) => +(starts[i + 1] - starts[i] <= denseFrom(n)));
    this.members = new Array(n).fill(undefined);
    this.size = filled(0);
    this.outside = filled(0);
    this.reachedBy = filled(NONE);
    this.hash = filled(0);
    this.firstWithHash = filled(NONE);
    this.nextWithHash = filled(NONE);
    this.comparedIn = new Float64Array(n);
    this.lists = new DegreeLists(n);
    for (let i = n - 1; i >= 0; i--) {
      if (!this.weight[i]) continue;
      let degree = 0;
      for (let k = starts[i]; k < starts[i + 1]; k++) degree += this.weight[neighbours[k]];
      this.lists.insert(i, degree);
      this.remaining++;
    }
  }

  /** Eliminates a variable of least degree, with its followers, and returns it. */
  eliminate(): number {
    const { weight, lists } = this;
    const pivot = lists.takeLeast();
    this.remaining -= weight[pivot];
    weight[pivot] = 0;
    const clique = this.formElement(pivot);
    this.measureOverlaps(pivot, clique);
    for (const i of clique) this.prune(i, pivot);
    for (const i of clique) if (weight[i]) this.mergeTwins(this.hash[i]);

    let [count, size] = [0, 0];
    for (const i of clique) {
      size += weight[i];
      if (weight[i]) clique[count++] = i;
    }
    clique.length = count;
    for (const i of clique) lists.insert(i, Math.min(lists.degree[i] + size, this.remaining) - weight[i]);
    this.members[pivot] = clique;
    this.size[pivot] = size;
    return pivot;
  }

  /** Gathers the variables that the pivot reaches, and absorbs the elements through which it does. */
  private formElement(pivot: number): number[] {
    const { adjacent, members } = this;
    const clique: number[] = [];
    for (let k = this.starts[pivot]; k < this.end[pivot]; k++) {
      const other = adjacent[k];
      if (k >= this.elementsEnd[pivot]) this.reach(other, pivot, clique);
      else {
        for (const i of members[other] ?? []) this.reach(i, pivot, clique);
        members[other] = undefined;
      }
    }
    return clique;
  }

  private reach(i: number, pivot: number, clique: number[]): void {
    if (!this.weight[i] || this.reachedBy[i] === pivot) return;
    this.reachedBy[i] = pivot;
    this.lists.remove(i);
    clique.push(i);
  }

  /** The paper's algorithm 2. */
  private measureOverlaps(pivot: number, clique: number[]): void {
    const { adjacent, outside, reachedBy } = this;
    for (const i of clique) {
      for (let k = this.starts[i]; k < this.elementsEnd[i]; k++) {
        const element = adjacent[k];
        if (reachedBy[element] !== pivot) outside[element] = this.size[element];
        reachedBy[element] = pivot;
        outside[element] -= this.weight[i];
      }
    }
  }

  /** Drops from the list of i all that the new element covers, and bounds the degree of i outside that element. */
  private prune(i: number, pivot: number): void {
    const { adjacent, members, outside, weight } = this;
    let to = this.starts[i];
    let degree = 0;
    let sum = 0;
    for (let k = to; k < this.elementsEnd[i]; k++) {
      const element = adjacent[k];
      if (outside[element] === 0) members[element] = undefined;
      if (!members[element]) continue;
      degree += outside[element];
      sum += element;
      adjacent[to++] = element;
    }
    const firstNeighbour = to;
    for (let k = this.elementsEnd[i]; k < this.end[i]; k++) {
      const j = adjacent[k];
      if (!weight[j] || this.reachedBy[j] === pivot) continue;
      degree += weight[j];
      sum += j;
      adjacent[to++] = j;
    }
    if (degree === 0) {
      // It has no neighbour beyond the pivot's, so eliminating it now adds no fill.
      this.remaining -= weight[i];
      this.follow(pivot, i);
      return;
    }
    // There is room, as the list has lost the pivot or one of its elements.
    adjacent[to] = adjacent[firstNeighbour];
    adjacent[firstNeighbour] = pivot;
    this.elementsEnd[i] = firstNeighbour + 1;
    this.end[i] = to + 1;
    this.lists.degree[i] = Math.min(this.lists.degree[i], degree);
    const hash = sum % weight.length;
    this.hash[i] = hash;
    this.nextWithHash[i] = this.firstWithHash[hash];
    this.firstWithHash[hash] = i;
  }

  /** Merges the variables with this hash whose lists are the same. */
  private mergeTwins(hash: number): void {
    const { adjacent, starts, end, weight, nextWithHash, comparedIn } = this;
    for (let i = this.firstWithHash[hash]; i !== NONE && nextWithHash[i] !== NONE; i = nextWithHash[i]) {
      if (!weight[i]) continue;
      const stamp = ++this.comparisons;
      for (let k = starts[i]; k < end[i]; k++) comparedIn[adjacent[k]] = stamp;
      for (let j = nextWithHash[i]; j !== NONE; j = nextWithHash[j]) {
        let isTwin = weight[j] > 0 && end[j] - starts[j] === end[i] - starts[i];
        for (let k = starts[j]; isTwin && k < end[j]; k++) isTwin = comparedIn[adjacent[k]] === stamp;
        if (!isTwin) continue;
        weight[i] += weight[j];
        this.follow(i, j);
      }
    }
    this.firstWithHash[hash] = NONE;
  }

  private follow(leader: number, i: number): void {
    this.follower[this.lastFollower[leader]] = i;
    this.lastFollower[leader] = this.lastFollower[i];
    this.weight[i] = 0;
  }
}

/** An order of elimination with little fill, for a graph that has each edge both ways and no loops. */
export function minimumDegreeOrder({ width: n, starts, rows }: Structure): Int32Array {
  const graph = new QuotientGraph(starts, rows.slice());
  const order = new Int32Array(n);
  let count = 0;
  while (graph.remaining > 0)
    for (let i = graph.eliminate(); i !== NONE; i = graph.follower[i]) order[count++] = i;
  for (let i = 0; i < n; i++) if (starts[i + 1] - starts[i] > denseFrom(n)) order[count++] = i;
  return order;
}
