import { load, rosenbrock, rosenbrockStart } from '../tools.mjs';

const N = 500;
// A solver may make its vectors when it first needs them.
const SETUP_CALLS = 10;
const BOX = { lower: -2, upper: 2 };
const CASES = [
  ['vm', 'nvm'],
  ['port', 'nlminb'],
  ['lbfgs', 'lbfgsb'],
  ['cg', 'ncg'],
  ['tn', 'Rtnmin'],
  ['spg', 'spg'],
];

export const title = `Vectors allocated in the inner loop under borrow, for each call, n = ${N}`;

/** Adds up each rise in the typed arrays' memory between two calls. The check is not part of the loop. */
function vectorsPerCall(solver, box) {
  const levels = [];
  const sampled = (x, gradient) => {
    levels.push(process.memoryUsage().arrayBuffers);
    return rosenbrock(x, gradient);
  };
  solver(rosenbrockStart(N), sampled, {
    ...box,
    gr: true,
    borrow: true,
    control: { check: 'none', maxit: 20 },
  });
  // The last call may be for the result's gradient.
  const inLoop = levels.slice(SETUP_CALLS, -1);
  const rises = inLoop.slice(1).map((level, i) => Math.max(level - inLoop[i], 0));
  return rises.reduce((a, b) => a + b) / rises.length / (N * Float64Array.BYTES_PER_ELEMENT);
}

export async function* measure() {
  for (const [home, name] of CASES) {
    const solver = (await load(`@optx/${home}`))[name];
    yield { what: `${name}, free`, value: vectorsPerCall(solver), atMost: 0 };
    yield { what: `${name}, in [-2, 2]`, value: vectorsPerCall(solver, BOX), atMost: 0 };
  }
}
