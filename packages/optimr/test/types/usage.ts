// What the types accept and refuse. It is compiled, never run.

import type { ObjectiveFunction, Par, ParameterName } from '@optx/core';
import { fitMixed } from '@optx/mixed';
import { choice, integer, tuner } from '@optx/tune';
import { nvm } from '@optx/vm';
import { createOptimr } from '../../src/bare.js';
import { type OptimrOptions, opm, optimr, optimrAsync } from '../../src/index.js';

interface Limits {
  maxit: number;
}

declare const limits: Limits;
declare const fn: (x: number[]) => number;
declare const slopes: readonly number[];

// With no method named, the controls and the result are those of the automatic one.
optimr([0], fn).stages satisfies unknown[];
// @ts-expect-error: no such control.
optimr([0], fn, { control: { maxitt: 3 } });
// @ts-expect-error: no such control.
optimrAsync([0], async (x) => fn(x), { control: { maxitt: 3 } });

// Controls may be typed by an interface, or spelt as in R.
nvm([0], fn, { control: limits });
opm([0], fn, { control: limits });
optimr([0], fn, { method: 'nlminb', control: { 'rel.tol': 1e-8 } });
// @ts-expect-error: acctol is a number.
nvm([0], fn, { control: { acctol: 'small' } });

// A set of one's own solvers takes their controls by name.
createOptimr([nvm]).optimr([0], fn, { method: 'nvm', control: { acctol: 0.1 } });

// A gradient is only read.
nvm({ sd: [1] }, ({ sd }) => fn(sd), { gr: () => ({ sd: slopes }) });

// Matrices and nested records keep their shape.
const net = {
  layer: {
    weights: [
      [1, 2],
      [3, 4],
    ],
    bias: 0,
  },
  peaks: [{ at: 1 }],
  scale: new Float32Array(2),
};
optimr(net, ({ layer, peaks }) => layer.weights[0][1] + layer.bias + peaks[0].at, {
  lower: { layer: { weights: [0, [null, 1]] }, peaks: [{ at: 0 }] },
  fixed: ['layer.bias', 'layer.weights[0]'] satisfies ParameterName<typeof net>[],
}).par.scale satisfies Float64Array;
nvm(
  [
    [1, 2],
    [3, 4],
  ],
  (m) => m[0][1],
  { gr: (m) => m, upper: 3 },
).par satisfies number[][];
nvm([{ at: 1 }], ([{ at }]) => at).par satisfies { at: number }[];
// @ts-expect-error: a string is no parameter, at any depth.
nvm({ layer: { name: 'first' } }, () => 0);
// @ts-expect-error: nor in an array.
nvm({ names: ['first'] }, () => 0);
// @ts-expect-error: no such parameter.
['layer.bais'] satisfies ParameterName<typeof net>[];

// Callbacks may declare tuples, but no field that the start lacks.
declare const ofPair: (x: [number, number]) => number;
declare const located: { at: [number, number] };
optimr([0, 0], ofPair, { gr: ([x, y]: [number, number]) => [x, y] });
nvm([0, 0] as const, ofPair).par satisfies number[];
optimrAsync([0, 0], async (x: [number, number]) => ofPair(x));
nvm(located, (p: typeof located) => ofPair(p.at));
// @ts-expect-error: the start has no b.
nvm({ a: 0 }, (p: { a: number; b: number }) => p.b);

// R's optim takes these.
optimr([0], fn, { method: 'BFGS', control: { trace: true, REPORT: 10, ndeps: [1e-4], kkt: false } });
optimrAsync([0], fn, { control: { reltol: 1e-10 } });

// A generic wrapper still compiles, which is why `fixed` takes any string.
export const holdingScale = <P extends Par<P>>(
  par: P,
  f: ObjectiveFunction<P>,
  options: OptimrOptions<P>,
) => [
  optimr(par, f, { fixed: ['scale'], control: { maxit: 5 } }),
  optimr(par, f, options),
  optimr(par, (x, out) => 2 * f(x, out)),
];

// A global search lists its minima in the kind of the start.
const { minima } = optimr({ a: 1 }, ({ a }) => a * a, { method: 'global' });
minima[0].par.a satisfies number;

optimr({ k: 1 }, ({ k }) => k * k, { integer: ['k'], control: { relax: true } }).par.k satisfies number;
optimr([1], fn, { method: 'de', integer: [0] });

// A tuning's parameters get their types from the space.
const [trial] = tuner({ layers: integer(1, 8), kind: choice(['a', 'b']) }).ask();
trial satisfies { layers: number; kind: 'a' | 'b' };
// @ts-expect-error It is not one of the options.
trial.kind = 'c';

// A mixed fit's `par` lacks what was integrated out.
const mixed = fitMixed({ mean: 0, sd: 1, u: [0, 0] }, ({ mean, sd, u }) => mean * sd * u[0], {
  random: ['u'],
  reml: ['mean'],
  domain: { sd: 'positive' },
});
[mixed.par.sd, mixed.random.mean, mixed.randomErrors.u[0]] satisfies number[];
// @ts-expect-error The effects are in `random`.
mixed.par.u;
// @ts-expect-error There is no such field.
fitMixed({ sd: 1, u: [0] }, () => 0, { random: ['v'] });
