// Timers, promises and events hand values to code that has not been rewritten, at once or later. The function
// itself has done that already, with plain numbers. So a recording leaves it out.
import { nodeModule } from './natives.js';

type Add = (native: unknown, twin: (runtime: unknown, self: unknown) => unknown) => void;

/** A promise that is never settled, so that nothing that waits for it runs. */
export const never = (): Promise<never> => new Promise(() => {});

/** Gives twins to the functions that report or put off work. */
export function addEffects(add: Add): void {
  const each = (owner: unknown, names: string, twin: Parameters<Add>[1]): void => {
    for (const name of names.split(' ')) add(Object(owner)[name], twin);
  };
  const { process, EventTarget } = globalThis as { process?: unknown; EventTarget?: { prototype: object } };
  const emitter = nodeModule('node:events')?.prototype;
  for (const owner of [globalThis, nodeModule('node:timers')]) {
    // The caller may keep the timer, and use its methods.
    each(owner, 'setTimeout setInterval setImmediate', () => setTimeout(() => {}));
    each(owner, 'clearTimeout clearInterval clearImmediate queueMicrotask postMessage', () => undefined);
  }
  each(globalThis, 'requestAnimationFrame requestIdleCallback', () => 0);
  each(process, 'nextTick', () => undefined);
  each(console, 'log info warn error debug', () => undefined);
  each(Promise, 'resolve reject all allSettled any race', never);
  each(Promise.prototype, 'then catch finally', never);
  each(emitter, 'emit', () => true);
  each(emitter, 'on once off prependListener prependOnceListener', (_, self) => self);
  each(EventTarget?.prototype, 'dispatchEvent', () => true);
  each(EventTarget?.prototype, 'addEventListener removeEventListener', () => undefined);
}
