// slsqp and the automatic method on Hock and Schittkowski's problems with no derivatives, beside SciPy's SLSQP.
// Usage: node tooling/reliability/constrained.mjs. SciPy takes part if python3, or $PYTHON, has it.
import { spawnSync } from 'node:child_process';
import { constrainedProblems, judgePoint, pose } from '../problems/hock-schittkowski.mjs';
import { importPackage } from './methods.mjs';

const SCIPY = `
import json, sys, warnings
import numpy as np
from scipy.optimize import minimize
warnings.simplefilter('ignore')
names = {name: getattr(np, name) for name in ['exp', 'log', 'sin', 'sqrt']}
def function(formula):
    code = compile(formula.replace('^', '**'), 'formula', 'eval')
    return lambda x: eval(code, names, {f'x{i + 1}': v for i, v in enumerate(x)})
def solve(p):
    n = len(p['x0'])
    bound = lambda b: b if isinstance(b, list) else [b] * n
    constraints = [{'type': kind, 'fun': function(c)} for kind in ['eq', 'ineq'] for c in p[kind]]
    bounds = list(zip(bound(p.get('lower')), bound(p.get('upper'))))
    r = minimize(function(p['f']), p['x0'], method='SLSQP', bounds=bounds, constraints=constraints)
    return {'par': np.nan_to_num(r.x).tolist(), 'converged': bool(r.success)}
print(json.dumps([solve(p) for p in json.load(sys.stdin)]))
`;

function report(method, results) {
  const runs = results.map((result, k) => ({
    ...constrainedProblems[k],
    ...result,
    ...judgePoint(constrainedProblems[k], result.par),
  }));
  const missed = runs.filter(({ solved }) => !solved).map(({ name }) => name);
  const infeasible = runs.filter(({ converged, violation }) => converged && violation > 1e-6).length;
  console.log(
    `${method}: solved ${runs.length - missed.length}/${runs.length}; success at an infeasible point ${infeasible}; missed ${missed.join(' ')}`,
  );
}

const { optimr } = await importPackage('optimr');
for (const method of ['slsqp', 'auto']) {
  report(
    method,
    constrainedProblems.map((problem) =>
      optimr(problem.x0, pose(problem).fn, { ...pose(problem).plain, method }),
    ),
  );
}
const { PYTHON = 'python3' } = process.env;
const scipy = spawnSync(PYTHON, ['-c', SCIPY], {
  input: JSON.stringify(constrainedProblems),
  encoding: 'utf8',
});
if (scipy.status === 0) report("SciPy's SLSQP", JSON.parse(scipy.stdout));
else console.log('SciPy is not available.');
