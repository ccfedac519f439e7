import { mustBe } from '@optx/core/toolkit';
import { type CurveModel, modelOf, termsOf } from './model.js';

/**
 * The sum of some models. Parameters of one name are numbered from 1, as in `center1` and `center2`. An `offset` is
 * dropped if another part can move the curve up and down.
 */
export function sumOf(...models: CurveModel[]): CurveModel {
  if (!models.length) mustBe('invalid-argument', 'The argument of sumOf', 'one model or more', undefined);
  const terms = models.flatMap((model, k) => termsOf(model, `Argument ${k + 1} of sumOf`).given);
  return modelOf(models.map(({ name }) => name).join(' + '), terms);
}
