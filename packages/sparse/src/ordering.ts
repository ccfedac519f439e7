// The approximate minimum degree ordering: Amestoy, Davis and Duff (1996), SIAM J. Matrix Anal. Appl. 17, 886.
// An eliminated variable becomes an element, which stands for the clique of its neighbours.
import { DegreeLists } from './degree-lists.js';
import type { Structure } from './matrix.js';

const NONE = -1;
// Keeps a sum of indices a small integer.
const HASH_MASK = 2 ** 30 - 1;

/** A row with more entries than this would slow every step of the ordering, and belongs at the end anyway. */
export const denseFrom = (n: number): number => Math.max(16, 10 * Math.sqrt(n));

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
  /** The variables of the elements, one run after another. An element's run begins at its `firstMember`. */
  private members: Int32Array;
  private membersUsed = 0;
  private readonly firstMember: Int32Array;
  private readonly memberCount: Int32Array;
  /** The weight of each element's variables; 0 once it is absorbed. */
  private readonly size: Int32Array;
  /** The variables of the newest element, and how many there are. */
  private readonly clique: Int32Array;
  private cliqueLength = 0;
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
    this.members = new Int32Array(neighbours.length + n);
    this.firstMember = filled(0);
    this.memberCount = filled(0);
    this.clique = filled(0);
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
    const { weight } = this;
    const pivot = this.lists.takeLeast();
    this.remaining -= weight[pivot];
    weight[pivot] = 0;
    this.formElement(pivot);
    const { clique, cliqueLength } = this;
    for (let c = 0; c < cliqueLength; c++) this.measureOverlaps(clique[c], pivot);
    for (let c = 0; c < cliqueLength; c++) this.prune(clique[c], pivot);
    for (let c = 0; c < cliqueLength; c++) if (weight[clique[c]]) this.mergeTwins(this.hash[clique[c]]);
    this.storeElement(pivot);
    return pivot;
  }

  /** Gathers the variables that the pivot reaches, and absorbs the elements through which it does. */
  private formElement(pivot: number): void {
    const { adjacent, members, size } = this;
    this.cliqueLength = 0;
    for (let k = this.starts[pivot]; k < this.elementsEnd[pivot]; k++) {
      const element = adjacent[k];
      const first = this.firstMember[element];
      if (size[element])
        for (let l = 0; l < this.memberCount[element]; l++) this.reach(members[first + l], pivot);
      size[element] = 0;
    }
    for (let k = this.elementsEnd[pivot]; k < this.end[pivot]; k++) this.reach(adjacent[k], pivot);
  }

  private reach(i: number, pivot: number): void {
    if (!this.weight[i] || this.reachedBy[i] === pivot) return;
    this.reachedBy[i] = pivot;
    this.lists.remove(i);
    this.clique[this.cliqueLength++] = i;
  }

  /** The paper's algorithm 2, for one variable of the new element. */
  private measureOverlaps(i: number, pivot: number): void {
    const { adjacent, outside, reachedBy, size } = this;
    const weight = this.weight[i];
    for (let k = this.starts[i], end = this.elementsEnd[i]; k < end; k++) {
      const element = adjacent[k];
      outside[element] = (reachedBy[element] === pivot ? outside[element] : size[element]) - weight;
      reachedBy[element] = pivot;
    }
  }

  /** Keeps what is left of the clique as the pivot's element, and gives its variables their new degrees. */
  private storeElement(pivot: number): void {
    const { clique, cliqueLength, weight, lists } = this;
    if (this.membersUsed + cliqueLength > this.members.length) this.dropAbsorbed();
    const first = this.membersUsed;
    let size = 0;
    for (let c = 0; c < cliqueLength; c++) size += weight[clique[c]];
    for (let c = 0; c < cliqueLength; c++) {
      const i = clique[c];
      if (!weight[i]) continue;
      this.members[this.membersUsed++] = i;
      lists.insert(i, Math.min(lists.degree[i] + size, this.remaining) - weight[i]);
    }
    this.firstMember[pivot] = first;
    this.memberCount[pivot] = this.membersUsed - first;
    this.size[pivot] = size;
  }

  /** Frees the runs of absorbed elements. The others never hold more than the graph did. */
  private dropAbsorbed(): void {
    const { members: old, firstMember, memberCount, size } = this;
    this.members = new Int32Array(old.length);
    this.membersUsed = 0;
    for (let element = 0; element < size.length; element++) {
      const first = firstMember[element];
      firstMember[element] = this.membersUsed;
      if (size[element])
        for (let l = 0; l < memberCount[element]; l++) this.members[this.membersUsed++] = old[first + l];
    }
  }

  /** Drops from the list of i all that the new element covers, and bounds the degree of i outside that element. */
  private prune(i: number, pivot: number): void {
    const { adjacent, size, outside, weight } = this;
    let to = this.starts[i];
    let degree = 0;
    let sum = 0;
    for (let k = to; k < this.elementsEnd[i]; k++) {
      const element = adjacent[k];
      if (outside[element] === 0) size[element] = 0;
      if (!size[element]) continue;
      degree += outside[element];
      sum = (sum + element) & HASH_MASK;
      adjacent[to++] = element;
    }
    const firstNeighbour = to;
    for (let k = this.elementsEnd[i]; k < this.end[i]; k++) {
      const j = adjacent[k];
      if (!weight[j] || this.reachedBy[j] === pivot) continue;
      degree += weight[j];
      sum = (sum + j) & HASH_MASK;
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
