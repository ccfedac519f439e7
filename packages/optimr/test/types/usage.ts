// What the types accept and refuse. It is compiled, never run.
import { nvm } from '@optx/vm';
import { createOptimr } from '../../src/bare.js';
import { opm, optimr, optimrAsync } from '../../src/index.js';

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
