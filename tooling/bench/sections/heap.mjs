import { setTimeout as pause } from 'node:timers/promises';
import { load, rosenbrock, timedSolve } from '../tools.mjs';

const MEGABYTE = 2 ** 20;

export const title = 'Memory after the solves have ended';

async function settled(kind) {
  for (let pass = 0; pass < 3; pass++) {
    globalThis.gc();
    await pause(20);
  }
  return process.memoryUsage()[kind] / MEGABYTE;
}

export async function* measure() {
  const [{ nvm }, { lbfgsb }] = await Promise.all([load('@optx/vm'), load('@optx/lbfgs')]);
  const solveMany = (count) => {
    for (let i = 0; i < count; i++) nvm([-1.2, 1], rosenbrock, { gr: true, borrow: true });
  };
  solveMany(20_000);
  const heap = await settled('heapUsed');
  solveMany(1e6);
  yield {
    what: 'growth of the heap over a million small solves',
    value: (await settled('heapUsed')) - heap,
    unit: 'MB',
    atMost: 1,
  };

  const outside = await settled('external');
  for (let i = 0; i < 5; i++) timedSolve(lbfgsb, 1e6);
  yield {
    what: 'kept after five solves with a million parameters',
    value: (await settled('external')) - outside,
    unit: 'MB',
    atMost: 1,
  };
}
