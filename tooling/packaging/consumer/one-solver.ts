// A user's program with core and one solver. A line marked as an expected error is a test of the types.
import { OptxError, solveAsync } from '@optx/core';
import { nvm } from '@optx/vm';

interface Point {
  x: number;
  rest: number[];
}

const start: Point = { x: -1.2, rest: [1] };
const rosenbrock = ({ x, rest: [y] }: Point): number => 100 * (y - x * x) ** 2 + (1 - x) ** 2;

function expectOnes({ converged, par }: { converged: boolean; par: Point }): void {
  if (!converged || !(Math.hypot(par.x - 1, par.rest[0] - 1) < 1e-4))
    throw new Error(`Stopped at ${JSON.stringify(par)}`);
}

expectOnes(nvm(start, rosenbrock, { lower: { rest: -5 } }));
solveAsync(nvm, start, async (point) => rosenbrock(point)).then(expectOnes);

try {
  // @ts-expect-error: Point has no such field.
  nvm(start, rosenbrock, { lower: { z: 0 } });
  throw new Error('An unknown name was accepted');
} catch (error) {
  // The solver's error is of this class only if both share one copy of core.
  if (!(error instanceof OptxError)) throw error;
}
