export { type TrustNewtonControl, trustNewton } from './trust-newton.js';
