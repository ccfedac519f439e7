import { leastOf, load, peakBytes, timedSolve } from '../tools.mjs';

const METHODS = { lbfgsb: '@optx/lbfgs', ncg: '@optx/cg', Rtnmin: '@optx/tn', spg: '@optx/spg' };

export const title = 'From 100,000 parameters to a million, on extended Rosenbrock';

export async function* measure() {
  for (const [name, specifier] of Object.entries(METHODS)) {
    const solver = (await load(specifier))[name];
    // The first runs are slow until the code is compiled, which would flatter the ratio.
    const small = leastOf(10, () => timedSolve(solver, 1e5).overhead);
    const large = leastOf(3, () => timedSolve(solver, 1e6).overhead);
    const what = `${name}, an iteration: ${large.toFixed(0)} µs over ${small.toFixed(0)} µs`;
    yield { what, value: large / small, unit: 'times', atMost: 20 };
    const [few, many] = [1e5, 1e6].map((n) => peakBytes(solver, n) / 2 ** 20);
    const memory = `${name}, memory: ${many.toFixed(0)} MB over ${few.toFixed(1)} MB`;
    // The heap's own level moves by some tenths of a megabyte, so the ratio is good to two figures.
    yield { what: memory, value: Math.round(many / few), unit: 'times', atMost: 10 };
  }
}
