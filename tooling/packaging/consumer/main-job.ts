// A user's program with the front ends. A line marked as an expected error is a test of the types.
import { curveFit } from '@optx/fit';
import { Objective, Optimizer, ParameterSpaces } from '@optx/optimizer';
import { opm, optimr } from '@optx/optimr';
import { createOptimr } from '@optx/optimr/bare';
import { nvm } from '@optx/vm';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

function expectNear(got: number | undefined, wanted: number): void {
  if (!(Math.abs((got ?? NaN) - wanted) < 1e-4)) throw new Error(`Expected ${wanted}, but got ${got}`);
}

interface Normal {
  mean: number;
  sd: number;
}

// The likeliest normal has the sample's mean, 5, and its root mean square deviation, 2.
const sample = [2, 4, 4, 4, 5, 5, 7, 9];
const logLik = ({ mean, sd }: Normal): number =>
  sample.reduce((sum, x) => sum - Math.log(sd) - ((x - mean) / sd) ** 2 / 2, 0);
const start: Normal = { mean: 0, sd: 1 };

const fit = optimr(start, logLik, { lower: { sd: 1e-8 }, control: { maximize: true } });
true satisfies Same<typeof fit.par, { mean: number; sd: number }>;
expectNear(fit.par.mean, 5);
expectNear(fit.par.sd, 2);

const bowl = ([x, y]: number[]): number => (x - 1) ** 2 + (y - 2) ** 2;
expectNear(optimr([0, 0], bowl, { method: 'L-BFGS-B', control: { lmm: 3 } }).par[1], 2);
expectNear(opm([0, 0], bowl, { method: ['nlminb', 'hjn'] }).best?.par[0], 1);
expectNear(createOptimr([nvm]).optimr([0, 0], bowl).par[1], 2);
expectNear(curveFit({ slope: 1 }, (x, p) => p.slope * x, { x: [1, 2, 3], y: [3, 6, 9] }).par.slope, 3);

const objective = new Objective(({ mean, sd, weight }) => weight * logLik({ mean, sd: Math.exp(sd[0]) }), {
  target: { mean: 'scalar', sd: 1 },
  fixed: { weight: 1 },
});
const spaces = new ParameterSpaces({ mean: 1, sd: 1 })
  .o2i({ sd: ([x]) => Math.exp(x) })
  .i2o({ sd: (sd) => Math.log(sd) });
const found = spaces.switch(
  new Optimizer('stats::nlminb').maximize(objective, [0, 0], { lower: { mean: 0 } }).parameter,
);
true satisfies Same<typeof found, { mean: number[]; sd: number }>;
expectNear(found.sd, 2);

export function neverRun(): void {
  // @ts-expect-error: lmm is a control of L-BFGS-B, not of nvm.
  optimr([0, 0], bowl, { method: 'nvm', control: { lmm: 3 } });
  // @ts-expect-error: lmm is a number.
  optimr([0, 0], bowl, { method: 'L-BFGS-B', control: { lmm: 'three' } });
  // @ts-expect-error: Normal has no such field.
  optimr(start, logLik, { upper: { variance: 1 } });
  // @ts-expect-error: x is a scalar.
  new Objective(({ x }) => x.length, { target: { x: 'scalar' } });
}
