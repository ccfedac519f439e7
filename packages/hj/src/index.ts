/**
 * Hooke and Jeeves's pattern search, in two variants.
 * @module
 */
export { type HjkbControl, hjkb } from './hjkb.js';
export { type HjnControl, hjn } from './hjn.js';
