// Problems with known answers, and assertions, for the programs of this folder.
import assert from 'node:assert/strict';
import type { Result } from '@optx/core';

/** Runs one case. It prints only a failure, so that the check's report holds nothing else. */
export async function test(name: string, body: () => unknown): Promise<void> {
  try {
    await body();
  } catch (error) {
    const [what, ...trace] = String((error as Error).stack).split(/\n +at /);
    console.error(`${name}: ${what.replace(/\s+/g, ' ')} (at ${trace[0]})`);
    process.exitCode = 1;
  }
}

/** Asserts that each number is within `tolerance` of the one wanted, relative to the larger of its size and 1. */
export function assertClose(actual: unknown, wanted: number[], tolerance = 1e-4): void {
  const got = Array.from(actual as ArrayLike<number>);
  const isClose = wanted.every(
    (want, i) => Math.abs(got[i] - want) <= tolerance * Math.max(1, Math.abs(want)),
  );
  assert.ok(isClose && got.length === wanted.length, `[${got}] is not within ${tolerance} of [${wanted}]`);
}

export function assertSolved(result: Result<unknown> | undefined, par: number[], tolerance?: number): void {
  assert.equal(result?.status, 'converged', `${result?.status}: ${result?.message}`);
  assertClose(result.par, par, tolerance);
}

/** Its minimum is 1, at (3, −1). */
export const bowl = {
  start: [0.5, 2],
  par: [3, -1],
  fn: ([x, y]: number[]) => 1 + (x - 3) ** 2 + (x - 3) * (y + 1) + 2 * (y + 1) ** 2,
  gr: ([x, y]: number[]) => [2 * (x - 3) + (y + 1), x - 3 + 4 * (y + 1)],
};

export const rosenbrock = {
  start: [-1.2, 1],
  par: [1, 1],
  fn: ([x, y]: number[]) => 100 * (y - x * x) ** 2 + (1 - x) ** 2,
  gr: ([x, y]: number[]) => [-400 * x * (y - x * x) - 2 * (1 - x), 200 * (y - x * x)],
};

/** The point of the unit disc that is nearest to (3, 4). There the gradient is 4 times that of `ineq`. */
export const disc = {
  start: [0.1, -0.2],
  par: [0.6, 0.8],
  fn: ([x, y]: number[]) => (x - 3) ** 2 + (y - 4) ** 2,
  ineq: ([x, y]: number[]) => [1 - x * x - y * y],
  project: (x: number[]) => x.map((part) => part / Math.max(1, Math.hypot(...x))),
};

/** The gradient vanishes at the origin, and the least value is −1/8. */
export const saddle = ([x, y]: number[]) => x * y + x ** 4 + y ** 4;
