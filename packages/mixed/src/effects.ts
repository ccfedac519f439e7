// What a fit reports of the effects that it integrated out.
import { pack, same, zeros } from '@optx/core/toolkit';
import { type Laplace, marginAt } from './laplace.js';
import type { Mode } from './mode.js';
import { partOf } from './parts.js';
import { Precision } from './precision.js';

// With a larger margin for rounding, a factor on an edge has too few digits left.
const DROWNED = 1e-3;

function deviationsOf(precision: Precision): Float64Array {
  const { rows, columns, values } = precision.inverse();
  const deviations = zeros(precision.diagonal.length);
  for (let k = 0; k < values.length; k++)
    if (rows[k] === columns[k]) deviations[rows[k]] = Math.sqrt(values[k]);
  return deviations;
}

/** As in lme4, those of the random effects take the fixed effects as known, even where `reml` integrates them out. */
function errorsAt({ x, precision }: Mode, { density, parts, isInterrupted }: Laplace): Float64Array {
  const errors = deviationsOf(precision);
  const hessian = parts.restricted.size ? density.hessian(x) : undefined;
  if (!hessian) return errors;
  const { rows, columns, values } = hessian;
  const isFixed = (i: number): boolean => parts.restricted.has(parts.integrated.places[i]);
  for (let k = 0; k < values.length; k++) if (isFixed(rows[k]) !== isFixed(columns[k])) values[k] = 0;
  const apart = new Precision(errors.length, hessian, isInterrupted);
  const given = apart.factor(hessian) ? deviationsOf(apart) : errors.map(() => NaN);
  return errors.map((error, i) => (isFixed(i) ? error : given[i]));
}

/** The modes at θ and their standard deviations. What there is no mode or no time for is NaN. */
export function effectsAt(
  laplace: Laplace,
  theta: Float64Array,
  standIn: Float64Array,
): { random: unknown; randomErrors: unknown } {
  const { integrated } = laplace.parts;
  const unknown = zeros(integrated.places.length).fill(NaN);
  const own = laplace.modeAt(theta);
  const mode = own && marginAt(own) < DROWNED ? own : laplace.modeAt(standIn);
  if (mode) laplace.density.confirm(mode.x);
  const { best } = laplace;
  const x = mode?.x ?? (best && [theta, standIn].some((at) => same(best.theta, at)) ? best.x : undefined);
  return {
    random: pack(integrated.layout, x ? partOf(x, integrated) : unknown),
    randomErrors: pack(integrated.layout, mode ? errorsAt(mode, laplace) : unknown),
  };
}
