/**
 * Random effects by the Laplace approximation, from a plain JavaScript function.
 * @module
 */
export { fitMixed, type MixedFit, type MixedOptions } from './fit-mixed.js';
