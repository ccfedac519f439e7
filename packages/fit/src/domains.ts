// Where the parameters live. A domain becomes bounds and constraints on the parameters as the user wrote them, so
// derivatives, errors and profiles need no change of variables.
import { EPSILON, isList, isRecord, mustBe, namesOf } from '@optx/core/toolkit';
import { readChoice } from './options.js';
import { type Parameters, placesNamed } from './parameters.js';

/**
 * Where parameters live: above 0; strictly between 0 and 1; above 0 with the sum 1; a matrix whose rows are each such a
 * simplex; a symmetric matrix that is positive definite; or a list that never falls.
 */
export type Domain = 'positive' | 'probability' | 'simplex' | 'stochastic' | 'covariance' | 'ordered';

/** The option `domain`: one for all that lies under it, or the shape of `par`. A key may be a path, such as `'sd[0]'`. */
export type Domains<P> =
  | Domain
  | null
  | (P extends number
      ? never
      : P extends ArrayLike<infer Element>
        ? readonly Domains<Element>[]
        : { readonly [K in keyof P]?: Domains<P[K]> } & {
            readonly [path: `${string}${'.' | '['}${string}`]: Domain;
          });

/** A constraint on the flat parameters. */
export type Rule = (point: Float64Array) => number;

/** What the domains ask beyond bounds. */
export interface DomainRules {
  /** The flat indices of each simplex. */
  simplices: number[][];
  eq: Rule[];
  ineq: Rule[];
}

const KINDS = ['positive', 'probability', 'simplex', 'stochastic', 'covariance', 'ordered'] as const;
// A start that was typed with a few digits, such as three times 0.333, is scaled to sum to 1.
const ROUGHLY_ONE = 0.02;
// The open ends of the domains. The square of the first, and its reciprocal, are still ordinary numbers.
const ALMOST_ZERO = 1e-100;
const ALMOST_ONE = 1 - EPSILON / 2;

const sumOf = (point: Float64Array, members: number[]): number =>
  members.reduce((total, j) => total + point[j], 0);

/** The variance of variable `i` given those before it. A covariance matrix is one in which none of these is negative. */
function conditional(point: Float64Array, rows: number[][], i: number): number {
  const matrix = rows.map((row) => row.map((j) => point[j]));
  for (let known = 0; known < i; known++)
    for (let a = known + 1; a <= i; a++)
      for (let b = known + 1; b <= a; b++)
        matrix[a][b] -= (matrix[a][known] * matrix[b][known]) / matrix[known][known];
  return matrix[i][i];
}

/**
 * Narrows the bounds to the domains, and returns their constraints. A list is a simplex of its own, and the single
 * numbers that are so marked make one together.
 */
export function applyDomains({ layout, point, lower, upper }: Parameters, domain: unknown): DomainRules {
  const names = namesOf(layout);
  const rules: DomainRules = { simplices: [], eq: [], ineq: [] };
  const singles: number[] = [];
  const refuseStart = (j: number, expected: string): never =>
    mustBe('invalid-par', `The start of ${names[j]}`, expected, point[j]);

  function keepPositive(j: number, isFraction?: boolean): void {
    if (!(point[j] > 0) || (isFraction && point[j] > 1))
      refuseStart(j, isFraction ? 'between 0 and 1' : 'above 0');
    lower[j] = Math.max(lower[j], ALMOST_ZERO);
  }

  function addSimplex(members: number[]): void {
    for (const j of members) keepPositive(j, true);
    const sum = sumOf(point, members);
    if (Math.abs(sum - 1) > ROUGHLY_ONE)
      mustBe('invalid-par', `The sum of the simplex of ${names[members[0]]}`, '1 at the start', sum);
    rules.simplices.push(members);
    rules.eq.push((at) => sumOf(at, members) - 1);
  }

  function addCovariance(rows: number[][]): void {
    for (const [i, row] of rows.entries()) {
      if (row.length !== rows.length) refuseStart(row[0], 'in a square matrix');
      keepPositive(row[i]);
      for (let k = 0; k < i; k++) rules.eq.push((at) => at[row[k]] - at[rows[k][i]]);
      if (i) rules.ineq.push((at) => conditional(at, rows, i));
    }
  }

  function apply(kind: Domain | undefined, places: number[]): void {
    const listOf = (j: number): string => names[j].replace(/[.[][^.[]*$/, '');
    const rows = [...new Set(places.map(listOf))].map((list) => places.filter((j) => listOf(j) === list));
    if (kind === 'covariance') addCovariance(rows);
    else if (kind === 'stochastic') rows.forEach(addSimplex);
    else if (kind === 'simplex' && places.length > 1) addSimplex(places);
    else if (kind === 'simplex') singles.push(places[0]);
    else if (kind === 'ordered')
      for (const j of rows.flatMap((row) => row.slice(1))) rules.ineq.push((at) => at[j] - at[j - 1]);
    else
      for (const j of places) {
        keepPositive(j, kind === 'probability');
        if (kind === 'probability') upper[j] = Math.min(upper[j], ALMOST_ONE);
      }
  }

  function visit(given: unknown, path: string): void {
    if (isList(given) || isRecord(given))
      for (const [key, inner] of Object.entries(given))
        visit(inner, isList(given) ? `${path}[${key}]` : path ? `${path}.${key}` : key);
    else if ((given ?? null) !== null)
      apply(readChoice(given, `domain${path && '.'}${path}`, KINDS), placesNamed(names, path, 'domain'));
  }

  visit(domain, layout.record ? '' : 'par');
  if (singles.length) addSimplex(singles);
  return rules;
}

/** Scales each simplex of `point` to sum to 1, in place. */
export function normalize(point: Float64Array, simplices: readonly number[][]): Float64Array {
  for (const members of simplices) {
    const sum = sumOf(point, members);
    for (const j of members) point[j] /= sum;
  }
  return point;
}
