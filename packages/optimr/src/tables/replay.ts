// Lets a synchronous check use async callbacks. The check runs on recorded answers, with zeros for those that
// are missing; these are then fetched side by side, and it runs again until none is missing.
import { flatten, layoutOf, pack, unpack, zeros } from '@optx/core/toolkit';

type UserFunction = (...args: unknown[]) => unknown;

/** A check, given the objective and options to use. */
export type Check<T> = (fn: unknown, options: Record<string, unknown>) => T;

/** The result of `check` as if `fn` and the derivatives in `options` were synchronous. */
export async function replay<T>(
  check: Check<T>,
  par: unknown,
  fn: unknown,
  options: Record<string, unknown>,
  signal: AbortSignal,
): Promise<T> {
  const layout = layoutOf(par);
  const { size } = layout;
  // Each call has its own signal, since Node warns of a leak at the eleventh listener on one.
  const pending = new Set<AbortController>();
  signal.addEventListener('abort', () => {
    for (const controller of pending) controller.abort();
  });
  let missing: (() => Promise<void>)[] = [];

  function recorded(user: unknown, fills: boolean, blank: () => unknown): unknown {
    if (typeof user !== 'function') return user;
    const answers = new Map<string, { returned: unknown; out: unknown }>();
    return (x: unknown, out: unknown) => {
      const key = String(flatten(layout, x));
      if (!answers.has(key)) {
        const answer = { returned: blank(), out: pack(layout, zeros(size)) };
        answers.set(key, answer);
        missing.push(async () => {
          signal.throwIfAborted();
          const call = user as UserFunction;
          const controller = new AbortController();
          const context = { signal: controller.signal };
          pending.add(controller);
          answer.returned = structuredClone(await (fills ? call(x, answer.out, context) : call(x, context)));
          pending.delete(controller);
        });
      }
      const answer = answers.get(key);
      if (fills) pack(layout, unpack(layout, answer?.out, zeros(size), 'invalid-return', 'gr(x)'), out);
      return answer?.returned;
    };
  }

  const recordedFn = recorded(fn, options.gr === true, () => 0);
  const gr = recorded(options.gr, true, () => undefined);
  const hess = recorded(options.hess, false, () => Array(size).fill(zeros(size)));
  for (;;) {
    const result = check(recordedFn, { ...options, gr, hess, borrow: false });
    if (missing.length === 0) return result;
    await Promise.all(missing.map((fetch) => fetch()));
    missing = [];
  }
}
