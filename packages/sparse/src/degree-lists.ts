// The queue from which the ordering takes a variable of least degree.

const NONE = -1;

/** The variables by degree, in doubly linked lists. */
export class DegreeLists {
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
