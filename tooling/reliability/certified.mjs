// Scores curveFit, with no Jacobian, against NIST's certified values: OPTX_NIST=nist.json node certified.mjs
import { load } from '../bench/tools.mjs';
import { compile } from '../problems/formula.mjs';
import { loadProblems, NIST_FILE } from '../problems/index.mjs';

const PARAMETER_DIGITS = 6;
const DEVIATION_DIGITS = 4;
const LEAST_PASSES = 52;
// Its residuals are rounding noise, and so are its deviations.
const WITHOUT_DEVIATIONS = 'Lanczos1';

/** The digits to which the worst of `found` is right. */
const digits = (found, certified) =>
  Math.min(...certified.map((value, j) => -Math.log10(Math.abs(found[j] / value - 1))));

/** A model whose predictor is the row's number and whose height is that row's residual, to be fitted to zeros. */
function modelOf(problem) {
  const { residuals } = compile(problem);
  let last = {};
  return (row, p) => {
    if (p !== last.p) last = { p, residuals: residuals(p) };
    return last.residuals[row];
  };
}

if (!NIST_FILE) throw new Error("Set OPTX_NIST to the path of NIST's data; see tooling/problems/README.md.");
const problems = loadProblems({ sets: ['nist'] });
for (const entry of ['@optx/fit', '@optx/fit/bare']) {
  const { curveFit } = await load(entry);
  let passes = 0;
  for (const problem of problems) {
    const { name, x0, residuals, certified } = problem;
    const result = curveFit(x0, modelOf(problem), { x: [...residuals.keys()], y: residuals.map(() => 0) });
    const [par, sd] = [digits(result.par, certified.par), digits(result.standardErrors, certified.sd)];
    const passed =
      result.converged &&
      par >= PARAMETER_DIGITS &&
      (sd >= DEVIATION_DIGITS || name.includes(WITHOUT_DEVIATIONS));
    passes += passed;
    console.log(
      `${name.padEnd(24)} parameters ${par.toFixed(1).padStart(4)}  deviations ${sd.toFixed(1).padStart(4)}  ${result.status}${passed ? '' : '  MISSED'}`,
    );
  }
  console.log(
    `${entry}: ${passes} of ${problems.length} runs reach ${PARAMETER_DIGITS} and ${DEVIATION_DIGITS} digits.`,
  );
  if (passes < LEAST_PASSES) process.exitCode = 1;
}
