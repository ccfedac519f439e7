import { spawnSync } from 'node:child_process';
import { readData } from '../../problems/common.mjs';
import { mixedModels } from '../../problems/mixed.mjs';
import { leastOf, liveBytes, load, processorSeconds } from '../tools.mjs';

export const title =
  'Models with random effects, from naive starts and with standard errors, in processor time';

const FROM_R = readData('mixed.json');

// glmmTMB has no nonlinear models, so `growth` has no peer.
const CALLS = {
  slopes: 'glmmTMB(y ~ day + (day | subject), rows)',
  binomial: 'glmmTMB(cbind(y, size - y) ~ 0 + factor(period) + (1 | herd), rows, binomial)',
  crossed: 'glmmTMB(y ~ x + (1 | site) + (1 | year), rows, poisson)',
  boundary: 'glmmTMB(y ~ x + (1 | batch), rows)',
  states: `glmmTMB(y ~ ar1(time + 0 | series), transform(rows, time = factor(seq_along(y)), series = 1), poisson,
    control = glmmTMBControl(full_cor = FALSE))`,
  large: 'glmmTMB(y ~ x + treated + (1 | user) + (1 | item), rows, binomial)',
};

/** The least processor time of glmmTMB's fit, on one thread. Gives nothing without R and that package. */
function peerSeconds(call, rows, runs) {
  const { RSCRIPT = 'Rscript' } = process.env;
  const env = { ...process.env, OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };
  const run = (script, input) =>
    spawnSync(RSCRIPT, ['-e', script.replaceAll('\n', ' ')], { env, input, encoding: 'utf8' });
  if (run('stopifnot(nzchar(system.file(package = "glmmTMB")))').status !== 0) return undefined;
  const { status, stdout, stderr } = run(
    `library(glmmTMB); rows <- read.csv(file("stdin")); cat(min(replicate(${runs}, sum(system.time(${call})[1:2]))))`,
    [Object.keys(rows[0]), ...rows.map(Object.values)].join('\n'),
  );
  if (status !== 0) throw new Error(stderr);
  return Number(stdout);
}

const flat = (record) => Object.values(record).flat();

function assertAsInR(name, fit) {
  const { logLik, standardErrors } = FROM_R[name];
  const errors = flat(fit.standardErrors);
  const isClose = flat(standardErrors).every((error, i) => Math.abs(errors[i] / error - 1) < 1e-3);
  if (!(isClose && Math.abs(fit.logLik - logLik) < 1e-5)) throw new Error(`${name} differs from R's fit.`);
}

export async function* measure() {
  const { fitMixed } = await load('@optx/mixed');
  function timed({ start, logDensity, random, domain }, runs) {
    let fit;
    const seconds = leastOf(runs, () =>
      processorSeconds(() => (fit = fitMixed(start, logDensity, { random, domain }))),
    );
    if (!fit.converged) throw new Error(fit.message);
    return { fit, seconds };
  }
  /** A fit holds its recording and its factor, for later profiles. */
  function measured(model, runs) {
    const before = liveBytes();
    const { fit, seconds } = timed(model, runs);
    return { seconds, bytes: liveBytes() - before, fit };
  }

  for (const [name, make] of Object.entries(mixedModels)) {
    const runs = name === 'large' ? 2 : 4;
    const { fit, seconds } = timed(make(), runs);
    assertAsInR(name, fit);
    const theirs = CALLS[name] && peerSeconds(CALLS[name], make.rows(), runs);
    const allowed = name === 'large' ? undefined : CALLS[name] ? theirs && Math.max(1, 2 * theirs) : 1;
    yield { what: name, value: seconds, unit: 's', atMost: allowed };
    if (theirs)
      yield {
        what: `  over glmmTMB's ${theirs.toFixed(2)} s`,
        value: seconds / theirs,
        unit: 'times',
        atMost: name === 'large' ? 0.5 : undefined,
      };
  }

  for (const [name, size] of [
    ['states', 1],
    ['large', 0.1],
    ['large', 1],
  ]) {
    const make = mixedModels[name];
    const [small, big] = [size, 10 * size].map((each) => {
      const { seconds, bytes } = measured(make(each), each < 10 ? 2 : 1);
      return { seconds, bytes };
    });
    const what = `${name}, from ${make.rows(size).length} rows to ten times the rows and groups`;
    yield { what, value: big.seconds / small.seconds, unit: 'times', atMost: 20 };
    const memory = `  its memory, to ${Math.round(big.bytes / 1e6)} MB`;
    yield { what: memory, value: big.bytes / small.bytes, unit: 'times', atMost: 20 };
  }
}
