import { chiSquaredQuantile, fQuantile } from '@optx/distributions';
import { test } from 'vitest';
import { criticalValue } from '../src/quantiles.js';
import { quantiles } from './r-values.json';
import { expectNear } from './support.js';

const table = (quantile) => quantiles.df.map((df) => quantiles.p.map((p) => quantile(p, df)));

// A level of 0.999999 holds its tail to ten digits only.
test.each([
  ['normal', quantiles.p.map((p) => criticalValue({ distribution: 'normal', df: NaN }, p))],
  ['t', table((p, df) => criticalValue({ distribution: 't', df }, p))],
  ['chiSquared', table(chiSquaredQuantile)],
  ['f4', table((p, df) => fQuantile(p, 4, df))],
])("the %s quantiles are R's", (name, found) => expectNear(found, quantiles[name], 1e-8));
