// Poses a problem in other units, or from another start. The judge still works in the original units.
import { boundsOf } from '../problems/index.mjs';
import { prepare } from './judge.mjs';

/** Uniform numbers in [-1, 1) that depend only on `text`, so that a problem is disguised alike in any selection. */
function randomFrom(text) {
  let state = [...text].reduce(
    (hash, letter) => Math.imul(hash ^ letter.charCodeAt(0), 16777619),
    2166136261,
  );
  return () => {
    // A Weyl sequence through MurmurHash3's finaliser.
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return (bits ^ (bits >>> 16)) / 2 ** 31;
  };
}

const clamp = (x, lower, upper) => Math.min(Math.max(x, lower), upper);

/** A start of finite value, with each parameter multiplied by 1/3 to 3 and kept in the box. */
function otherStart(problem, random) {
  const { fn, lower, upper } = prepare(problem);
  for (;;) {
    const x0 = problem.x0.map((x, i) => clamp(x * 3 ** random(), lower[i], upper[i]));
    if (Number.isFinite(fn(x0))) return x0;
  }
}

// Each gives what it changes. The solver sees z = scale·x + shift and the value factor·f + constant.
const CHANGES = {
  rescaled: ({ x0 }, random) => ({ scale: x0.map(() => 1e6 ** random()), factor: 1e12 ** random() }),
  shifted: ({ x0 }, random) => ({ shift: x0.map((x) => (random() < 0 ? -1000 : 1000) * (Math.abs(x) || 1)) }),
  restarted: (problem, random) => ({ problem: { ...problem, x0: otherStart(problem, random) } }),
  constant: ({ minima }) => ({ constant: 1e4 * Math.max(1, Math.abs(Math.min(...minima))) }),
};

export const DISGUISES = Object.keys(CHANGES);

/**
 * { problem, x0, bounds, wrap(functions), reveal(answer) }: the problem to judge by, what the solver is given, and
 * the way back. With no `kind`, nothing changes.
 */
export function disguise(original, kind, seed = 1) {
  const changes = kind ? CHANGES[kind](original, randomFrom(`${seed} ${original.name}`)) : {};
  const { problem = original, scale, shift, factor = 1, constant = 0 } = changes;
  const box = boundsOf(problem);
  if (!scale && !shift && !constant) {
    return {
      problem,
      x0: [...problem.x0],
      bounds: box,
      wrap: (functions) => functions,
      reveal: (answer) => answer,
    };
  }
  const unit = (i) => scale?.[i] ?? 1;
  const hide = (x) => x.map((value, i) => value * unit(i) + (shift?.[i] ?? 0));
  const bounds = { lower: hide(box.lower), upper: hide(box.upper) };
  // Rounding on the way back must neither take a point out of the box nor bring one in.
  const show = (z) =>
    Array.from(z, (value, i) => {
      const x = (value - (shift?.[i] ?? 0)) / unit(i);
      const margin = Math.abs(x) * Number.EPSILON + Number.MIN_VALUE;
      if (value < bounds.lower[i]) return Math.min(x, box.lower[i]) - margin;
      if (value > bounds.upper[i]) return Math.max(x, box.upper[i]) + margin;
      return clamp(x, box.lower[i], box.upper[i]);
    });
  const perUnit = (row, weight) => row.map((entry, j) => (weight * entry) / unit(j));
  const root = Math.sqrt(factor);
  const withConstant = (rows, row) => (constant ? [...rows, row] : rows);

  return {
    problem,
    x0: hide(problem.x0),
    bounds,
    wrap: ({ fn, gr, hess, residuals, jacobian }) => ({
      fn: (z) => factor * fn(show(z)) + constant,
      gr: (z) => perUnit(gr(show(z)), factor),
      hess: (z) => hess(show(z)).map((row, i) => perUnit(row, factor / unit(i))),
      residuals: (z) =>
        withConstant(
          residuals(show(z)).map((r) => root * r),
          Math.sqrt(constant),
        ),
      jacobian: (z) =>
        withConstant(
          jacobian(show(z)).map((row) => perUnit(row, root)),
          problem.x0.map(() => 0),
        ),
    }),
    reveal(answer) {
      const par = show(answer.par);
      if (!('value' in answer)) return { ...answer, par };
      // Taking the constant off again would lose digits, so a true value is recognised in the solver's units.
      const f = prepare(problem).fn(par);
      return {
        ...answer,
        par,
        value: answer.value === factor * f + constant ? f : (answer.value - constant) / factor,
      };
    },
  };
}
