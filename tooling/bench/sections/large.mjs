import { leastOf, load, timedSolve } from '../tools.mjs';

const METHODS = { lbfgsb: '@optx/lbfgs', ncg: '@optx/cg', Rtnmin: '@optx/tn', spg: '@optx/spg' };

export const title =
  'From 100,000 parameters to a million: an iteration outside the objective, extended Rosenbrock';

export async function* measure() {
  for (const [name, specifier] of Object.entries(METHODS)) {
    const solver = (await load(specifier))[name];
    const [small, large] = [1e5, 1e6].map((n) => leastOf(2, () => timedSolve(solver, n).overhead));
    const what = `${name}: ${large.toFixed(0)} µs over ${small.toFixed(0)} µs`;
    yield { what, value: large / small, unit: 'times', atMost: 20 };
  }
}
