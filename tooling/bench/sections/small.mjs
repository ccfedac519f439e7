import { spawnSync } from 'node:child_process';
import { load, loadFmin, race, rosenbrock } from '../tools.mjs';

const SOLVES = 1000;

export const title = 'A whole solve of Rosenbrock, n = 2, with the check';

const R_SCRIPT = `
f <- function(x) 100 * (x[2] - x[1]^2)^2 + (1 - x[1])^2
g <- function(x) c(-400 * x[1] * (x[2] - x[1]^2) - 2 * (1 - x[1]), 200 * (x[2] - x[1]^2))
cat(min(replicate(15, system.time(for (i in 1:1000) nlminb(c(-1.2, 1), f, g))[["elapsed"]])) * 1000)
`;

export async function* measure() {
  const [{ conjugateGradient }, { nvm }, { optimr }, { nlminb }] = await Promise.all([
    loadFmin(),
    ...['vm', 'optimr', 'port'].map((name) => load(`@optx/${name}`)),
  ]);
  const value = (x) => 100 * (x[1] - x[0] * x[0]) ** 2 + (1 - x[0]) ** 2;
  const gradient = (x) => [-400 * x[0] * (x[1] - x[0] * x[0]) - 2 * (1 - x[0]), 200 * (x[1] - x[0] * x[0])];
  const solves = {
    fmin: () => conjugateGradient(rosenbrock, [-1.2, 1]).fx,
    nvm: () => nvm([-1.2, 1], rosenbrock, { gr: true, borrow: true }).value,
    unchecked: () => nvm([-1.2, 1], rosenbrock, { gr: true, borrow: true, control: { check: 'none' } }).value,
    auto: () => optimr([-1.2, 1], rosenbrock, { gr: true, borrow: true }).value,
    nlminb: () => nlminb([-1.2, 1], value, { gradient }).value,
  };
  for (const [name, solve] of Object.entries(solves)) {
    if (!(solve() < 1e-12)) throw new Error(`${name} did not reach the minimum`);
  }
  const times = race(solves, SOLVES);
  const over = (name, peer, time) => ({
    what: `${name}: ${times[name].toFixed(1)} µs over ${peer} ${time.toFixed(1)} µs`,
    value: times[name] / time,
  });
  yield over('nvm', "fmin's", times.fmin);
  yield { what: 'nvm without the check', value: times.unchecked, unit: 'µs' };
  yield over('auto', "fmin's", times.fmin);

  const { RSCRIPT = 'Rscript' } = process.env;
  const { status, stdout } = spawnSync(RSCRIPT, ['-e', R_SCRIPT], { encoding: 'utf8' });
  if (status === 0) yield over('nlminb', "R's", Number(stdout));
  else yield { what: 'nlminb', value: times.nlminb, unit: 'µs' };
}
