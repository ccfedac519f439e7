// Loads problem sets, and answers questions about a problem's shape.
import bounded from './bounded.mjs';
import mgh from './mgh.mjs';
import { readNist } from './nist.mjs';

export const SETS = ['mgh', 'nist', 'bounded'];

/** The path of NIST's data, where the environment gives one. */
export const { OPTX_NIST: NIST_FILE } = process.env;

/** The problems of the named sets. NIST's are left out unless `nist` is the path of their data. */
export function loadProblems({ sets = SETS, nist = NIST_FILE } = {}) {
  const unknown = sets.find((set) => !SETS.includes(set));
  if (unknown !== undefined) throw new Error(`unknown set "${unknown}"; the sets are ${SETS.join(', ')}`);
  const load = { mgh: () => mgh, nist: () => (nist ? readNist(nist) : []), bounded: () => bounded };
  return sets.flatMap((set) => load[set]());
}

/** { lower, upper } as full arrays, infinite where the problem sets no bound. */
export function boundsOf({ x0, lower, upper }) {
  const expand = (bound, absent) => x0.map((_, i) => (Array.isArray(bound) ? bound[i] : bound) ?? absent);
  return { lower: expand(lower, -Infinity), upper: expand(upper, Infinity) };
}

export const isBounded = (problem) => Object.values(boundsOf(problem)).flat().some(Number.isFinite);

export const isLeastSquares = ({ residuals, terms }) => residuals?.length > 0 && !terms?.length;

/** The problems that can be posed in `mode` to a method that does, or does not, take bounds. */
export const eligible = (problems, { mode, bounded = true }) =>
  problems.filter(
    (problem) => (mode !== 'residuals' || isLeastSquares(problem)) && (bounded || !isBounded(problem)),
  );
