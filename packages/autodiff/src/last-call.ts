// A solver nearly always asks for the value at a point just before the derivative. That call tests the tape for
// nothing, so the function remembers it for the solve that has last begun.
import { isList, type Layout, same, unpack } from '@optx/core/toolkit';

interface Listener {
  layout: Layout;
  x: Float64Array;
  /** Set while they belong to x. */
  values?: number[];
  calls: number;
}

export class LastCall {
  private listener: Listener | undefined;

  /** Starts to remember calls. Returns a function that gives their values once, if the last was at its x. */
  listen(layout: Layout): (x: Float64Array) => number[] | undefined {
    const listener: Listener = { layout, x: new Float64Array(layout.size), values: undefined, calls: 0 };
    this.listener = listener;
    return (x) => {
      const { values } = listener;
      listener.values = undefined;
      return same(x, listener.x) ? values : undefined;
    };
  }

  /** Makes a call of the function, whose arguments are `args`. */
  make(args: unknown[], call: () => unknown): unknown {
    const { listener } = this;
    if (!listener || args.length !== 1) return call();
    listener.values = undefined;
    const count = ++listener.calls;
    try {
      // Before the function can change it.
      unpack(listener.layout, args[0], listener.x, 'invalid-par', 'par');
    } catch {
      this.listener = undefined;
      return call();
    }
    const returned = call();
    // Otherwise it has called itself.
    if (count === listener.calls)
      listener.values = (isList(returned) ? Array.from(returned) : [returned]) as number[];
    return returned;
  }
}
