// The solvers come with a copy of core of their own, in another version, and one comes through CommonJS.
import { solveAsync } from '@optx/core';
import { optimr } from '@optx/optimr';
import { nvm } from '@optx/vm';

import required = require('@optx/vm');

const fn = ([x]: number[]) => (x - 2) ** 2;

const results = [optimr([0], fn, { method: nvm }), optimr([0], fn, { method: required.nvm })];
// @ts-expect-error: the solver's controls keep their types.
void (() => optimr([0], fn, { method: required.nvm, control: { acctol: 'small' } }));

void solveAsync(required.nvm, [0], fn).then((awaited) => {
  for (const { converged, message } of [...results, awaited]) if (!converged) throw new Error(message);
});
