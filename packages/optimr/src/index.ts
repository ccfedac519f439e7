export { auto as optimr } from './auto/auto.js';
