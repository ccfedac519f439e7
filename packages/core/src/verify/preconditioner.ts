// A diagonal preconditioner for the Krylov model, where the Hessian's own diagonal is not known.
import type { Context } from '../contract/context.js';
import type { Routine } from '../contract/requests.js';
import { hessianTimes } from '../derivatives/hessian.js';
import { zeros } from '../math/vectors.js';

const PROBES = 3;
// So few probes give each row to within a factor of about 2, which has this variance in its logarithm.
const PROBE_VARIANCE = 0.5;

function varianceOfLogs(numbers: Float64Array): number {
  let [count, sum, squares] = [0, 0, 0];
  for (const number of numbers) {
    if (!(number > 0)) continue;
    const log = Math.log(number);
    [count, sum, squares] = [count + 1, sum + log, squares + log * log];
  }
  return squares / count - (sum / count) ** 2;
}

/**
 * Improves `weights`, the squared sizes of the free parameters, by the lengths of the Hessian's rows, which a few
 * products with random signs estimate: Bradley and Murray (2011), "Matrix-free approximate equilibration".
 * Weights that already even the rows out are kept, as they are free of the estimate's noise. So are equal ones.
 * Says whether the weights are now the reciprocals of the rows.
 */
export function* equilibrate(
  context: Context,
  x: Float64Array,
  gradient: Float64Array,
  weights: Float64Array,
  sign: () => number,
): Routine<boolean> {
  const rows = zeros(context.n);
  const product = zeros(context.n);
  for (let probes = 0; probes < PROBES; probes++) {
    yield hessianTimes(
      context,
      x,
      gradient,
      weights.map((weight) => sign() * Math.sqrt(weight)),
      product,
    );
    for (let i = 0; i < rows.length; i++) rows[i] += weights[i] * product[i] ** 2;
  }
  // Each row as the weights scale it, and as it is.
  const scaled = rows.map(Math.sqrt);
  const plain = scaled.map((row, i) => row / weights[i]);
  if (varianceOfLogs(scaled) < PROBE_VARIANCE) return false;
  const areAlike = varianceOfLogs(plain) < PROBE_VARIANCE;
  if (!areAlike && weights.some((weight, i) => weight > 0 && !(scaled[i] > 0 && scaled[i] < Infinity)))
    return false;
  for (let i = 0; i < rows.length; i++) if (weights[i]) weights[i] = areAlike ? 1 : weights[i] / scaled[i];
  return !areAlike;
}
