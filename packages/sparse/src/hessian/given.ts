// The Hessian that the user gives, or that a function of @optx/autodiff carries.
import { derivativesBehind, type Problem, type UserFunction } from '@optx/core/toolkit';

/** The callback that gives the objective's Hessian as rows or triplets, if there is one. */
export function hessianOnOffer({ options: { gr, hess } }: Problem): UserFunction | undefined {
  if (typeof hess === 'function' && !derivativesBehind(hess)) return hess;
  const carried = derivativesBehind(gr);
  return carried && ((par) => carried.hessian(par));
}
