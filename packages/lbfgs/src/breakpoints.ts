/**
 * The times at which the parameters meet their bounds, handed out from the earliest. Most searches
 * end before the first, so the binary heap that orders them is built only when one is taken.
 */
export class Breakpoints {
  /** The time of the next breakpoint; Infinity if none is left. */
  earliest = Infinity;
  private readonly heap: Int32Array;
  private size = 0;
  private ordered = false;

  constructor(readonly time: Float64Array) {
    this.heap = new Int32Array(time.length);
  }

  clear(): void {
    this.earliest = Infinity;
    this.size = 0;
    this.ordered = false;
  }

  /** Notes when parameter `i` stops. One that never moves or never stops is not queued. */
  add(i: number, time: number): void {
    this.time[i] = time;
    if (!(time > 0 && time < Infinity)) return;
    this.heap[this.size++] = i;
    if (time < this.earliest) this.earliest = time;
  }

  /** Removes the earliest breakpoint, and returns its parameter. */
  take(): number {
    const { heap, time } = this;
    if (!this.ordered) for (let k = (this.size >> 1) - 1; k >= 0; k--) this.sink(k);
    this.ordered = true;
    const first = heap[0];
    heap[0] = heap[--this.size];
    this.sink(0);
    this.earliest = this.size > 0 ? time[heap[0]] : Infinity;
    return first;
  }

  private sink(from: number): void {
    const { heap, time, size } = this;
    const sinking = heap[from];
    let k = from;
    for (let child = 2 * k + 1; child < size; child = 2 * k + 1) {
      if (child + 1 < size && time[heap[child + 1]] < time[heap[child]]) child++;
      if (time[heap[child]] >= time[sinking]) break;
      heap[k] = heap[child];
      k = child;
    }
    heap[k] = sinking;
  }
}
