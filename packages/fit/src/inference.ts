// What both entries export: the calls that take a fit.
export { type Bootstrap, type BootstrapOptions, bootstrap, bootstrapAsync } from './bootstrap.js';
export { type Comparison, compare } from './compare.js';
export { type ConfintOptions, confint, confintAsync } from './confint.js';
export { type DeriveOptions, derive, deriveAsync } from './derive.js';
export { formatFit } from './format.js';
export { type InvertOptions, invert } from './invert.js';
export { pValues } from './p-values.js';
export { type BandOptions, type PredictOptions, predict, predictAsync } from './predict.js';
export { type ProfileOptions, profile, profileAsync } from './profile.js';
