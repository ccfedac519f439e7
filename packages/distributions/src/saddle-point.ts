// Densities in the saddle-point form of Loader (2000), Fast and Accurate Computation of Binomial Probabilities. Sums
// of lgamma cancel when the shapes or counts are large; here every term is as small as the result.
import { log1pDeficit } from './elementary.js';
import { LOG_ROOT_TAU, stirlingError } from './gamma-function.js';

/** A shape this large is infinite to the last digit, and products of two such are still finite. */
export const LIMITING_SHAPE = 1e100;

/** count·log(count / mean) + gap, where `gap` is mean − count with all its digits. */
function halfDeviance(count: number, mean: number, gap: number): number {
  // Both are computed, since autodiff records a choice between two values once and for all.
  const near = count * log1pDeficit(gap / count);
  const far = gap - count * Math.log(mean / count);
  return mean < 0.4142 * count ? far : near;
}

/** log(xᵃ e⁻ˣ / Γ(a)). */
export const gammaKernel = (a: number, x: number): number =>
  Math.log(a) / 2 - LOG_ROOT_TAU - stirlingError(a) - halfDeviance(a, x, x - a);

/** log(xᵃ yᵇ / B(a, b)), where `y` is 1 − x with all its digits. */
export function betaKernel(a: number, b: number, x: number, y: number): number {
  const n = a + b;
  const gap = b * x - a * y;
  const correction = stirlingError(n) - stirlingError(a) - stirlingError(b);
  const front = correction - Math.log(1 / a + 1 / b) / 2 - LOG_ROOT_TAU;
  return front - halfDeviance(a, n * x, gap) - halfDeviance(b, n * y, -gap);
}
