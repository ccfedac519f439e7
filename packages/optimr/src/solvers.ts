// Every method by package and name. A new solver needs one line here.
import { CG, ncg, Rcgmin } from '@optx/cg';
import { cmaes, de } from '@optx/global';
import { hjkb, hjn } from '@optx/hj';
import { interior } from '@optx/interior';
import { lbfgs, lbfgsb, lbfgsb3c } from '@optx/lbfgs';
import { mla, nlm, snewtm, snewton, snewtonm, sparseNewton, trustNewton } from '@optx/newton';
import { anms, nelderMead, nlnm, nmkb, pracmanm, subplex } from '@optx/polytope';
import { nlminb } from '@optx/port';
import { bobyqa, newuoa, uobyqa } from '@optx/powell';
import { spg } from '@optx/spg';
import { slsqp } from '@optx/sqp';
import { Rtnmin, tnewt } from '@optx/tn';
import { BFGS, nvm, Rvmmin, ucminf } from '@optx/vm';
import { auto } from './auto/auto.js';
import { globalSearch } from './global/global.js';
import { withRounding } from './integer.js';

export const PACKAGES = {
  '@optx/optimr': { auto, global: globalSearch },
  '@optx/vm': { nvm, Rvmmin, BFGS, ucminf },
  '@optx/port': { nlminb },
  '@optx/lbfgs': { 'L-BFGS-B': lbfgsb, lbfgsb3c, lbfgs },
  '@optx/cg': { ncg, Rcgmin, CG },
  '@optx/spg': { spg },
  '@optx/sqp': { slsqp },
  '@optx/interior': { interior },
  '@optx/newton': { trustNewton, sparseNewton, snewton, snewtm, snewtonm, nlm, mla },
  '@optx/tn': { Rtnmin, tnewt },
  '@optx/polytope': { 'Nelder-Mead': nelderMead, anms, pracmanm, nmkb, nlnm, subplex },
  '@optx/hj': { hjn, hjkb },
  '@optx/powell': { uobyqa, newuoa, bobyqa },
  '@optx/global': {
    cmaes: /* @__PURE__ */ withRounding(cmaes, auto),
    de: /* @__PURE__ */ withRounding(de, auto),
  },
};

type Packages = typeof PACKAGES;

/** Every solver by its name. */
export type AllSolvers = {
  [Home in keyof Packages]: (solvers: Packages[Home]) => void;
}[keyof Packages] extends (solvers: infer All) => void
  ? All
  : never;
