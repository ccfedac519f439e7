// The JavaScript peers, with their defaults. record.mjs explains the protocol.
// None of them returns a status, so returning at all counts as a claim of success.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { levenbergMarquardt } from 'ml-levenberg-marquardt';
import { ROOT } from '../../entries.mjs';
import { boundsOf, isBounded, loadProblems } from '../../problems/index.mjs';
import { meter } from '../judge.mjs';

const versionOf = (name) =>
  JSON.parse(readFileSync(join(ROOT, 'node_modules', name, 'package.json'), 'utf8')).version;

// fmin's bundle exports nothing, and defines a global instead.
await import(pathToFileURL(createRequire(import.meta.url).resolve('fmin')));
const { fmin } = globalThis;

const PEERS = {
  nelderMead: {
    modes: ['values'],
    bounded: false,
    solve({ x0 }, { fn }) {
      const { x, fx } = fmin.nelderMead(fn, [...x0]);
      return { par: x, value: fx };
    },
  },
  conjugateGradient: {
    modes: ['gradient'],
    bounded: false,
    solve({ x0 }, { fn, gr }) {
      const both = (x, gradient) => {
        Object.assign(gradient, gr(x));
        return fn(x);
      };
      const { x, fx } = fmin.conjugateGradient(both, [...x0]);
      return { par: x, value: fx };
    },
  },
  'ml-levenberg-marquardt': {
    modes: ['residuals'],
    bounded: true,
    // It fits curves, so residual k is posed as a curve's height at k, with zero as the target.
    solve(problem, { residuals, jacobian }) {
      const data = { x: problem.residuals.map((_, k) => k), y: problem.residuals.map(() => 0) };
      const byRow = (evaluate) => (x) => {
        const rows = evaluate(x);
        return (k) => rows[k];
      };
      const { lower, upper } = boundsOf(problem);
      const options = { initialValues: [...problem.x0], jacobianFunction: byRow(jacobian) };
      if (isBounded(problem)) Object.assign(options, { minValues: lower, maxValues: upper });
      return { par: levenbergMarquardt(data, byRow(residuals), options).parameterValues };
    },
  },
};

const send = (message) =>
  new Promise((sent) => process.stdout.write(`@@ ${JSON.stringify(message)}\n`, sent));

function run(method, problem) {
  const { usage, ...functions } = meter(problem);
  try {
    const { par, value } = PEERS[method].solve(problem, functions);
    return { usage, success: true, par: Array.from(par, String), value: value?.toString() };
  } catch {
    return { usage, error: 'threw' };
  }
}

const planFile = process.argv[2];
if (planFile) {
  const { jobs } = JSON.parse(readFileSync(planFile, 'utf8'));
  const problems = loadProblems();
  for (const job of jobs)
    await send(
      run(
        job.method,
        problems.find(({ name }) => name === job.problem),
      ),
    );
} else {
  await send({
    versions: {
      node: process.versions.node,
      fmin: versionOf('fmin'),
      'ml-levenberg-marquardt': versionOf('ml-levenberg-marquardt'),
    },
    peers: Object.entries(PEERS).map(([method, { modes, bounded }]) => ({ method, modes, bounded })),
  });
}
