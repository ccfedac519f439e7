// A solver nearly always asks for the value at a point just before the derivative. That call tests the tape for
// nothing, so the function remembers it for the solve that has last begun.
import { isList, type Layout, same, unpack } from '@optx/core/toolkit';

export class LastCall {
  private listener: { layout: Layout; x?: Float64Array; values?: number[] } | undefined;

  /** Starts to remember calls. Returns a function that gives their values once, if the last was at its x. */
  listen(layout: Layout): (x: Float64Array) => number[] | undefined {
    const listener: typeof this.listener = { layout };
    this.listener = listener;
    return (x) => {
      const { values } = listener;
      listener.values = undefined;
      return listener.x && same(x, listener.x) ? values : undefined;
    };
  }

  /** The flat point of a call, read before the function can change it. Nothing if it is not a solve's. */
  pointOf(args: unknown[]): Float64Array | undefined {
    if (!this.listener || args.length !== 1) return undefined;
    const { layout } = this.listener;
    try {
      return unpack(layout, args[0], new Float64Array(layout.size), 'invalid-par', 'par');
    } catch {
      this.listener = undefined;
      return undefined;
    }
  }

  /** Returns what the function has returned. */
  note(x: Float64Array | undefined, returned: unknown): unknown {
    if (x && this.listener)
      Object.assign(this.listener, { x, values: isList(returned) ? Array.from(returned) : [returned] });
    return returned;
  }
}
