// The multivariate normal. Core's Cholesky factor works in typed arrays and WebAssembly, where autodiff cannot follow.
import { isList, mustBe } from '@optx/core/toolkit';
import { LOG_ROOT_TAU } from './gamma-function.js';

/** A distribution of vectors. */
export interface MultivariateNormal {
  /** The log density of `x`. Only the lower triangle of `covariance` is read. NaN unless that is positive definite. */
  logDensity(x: ArrayLike<number>, mean: ArrayLike<number>, covariance: ArrayLike<ArrayLike<number>>): number;
}

function requireLength(list: unknown, what: string, length: number): void {
  if (!isList(list) || list.length !== length)
    mustBe('invalid-argument', what, `an array of length ${length}, like x`, list);
}

/** The normal distribution of a vector, with its `mean` and its `covariance` as rows. */
export const multivariateNormal: MultivariateNormal = {
  logDensity(x, mean, covariance) {
    const n = x?.length;
    if (!isList(x)) mustBe('invalid-argument', 'x', 'an array of numbers', x);
    requireLength(mean, 'mean', n);
    requireLength(covariance, 'covariance', n);
    const factor: number[][] = [];
    const whitened: number[] = [];
    let total = -n * LOG_ROOT_TAU;
    for (let i = 0; i < n; i++) {
      requireLength(covariance[i], 'Each row of covariance', n);
      const row: number[] = [];
      factor.push(row);
      for (let j = 0; j <= i; j++) {
        let entry = covariance[i][j];
        for (let k = 0; k < j; k++) entry -= row[k] * factor[j][k];
        row.push(j < i ? entry / factor[j][j] : Math.sqrt(entry));
      }
      let residual = (x as ArrayLike<number>)[i] - mean[i];
      for (let k = 0; k < i; k++) residual -= row[k] * whitened[k];
      whitened.push(residual / row[i]);
      total -= Math.log(row[i]) + whitened[i] ** 2 / 2;
    }
    return total;
  },
};
