// Where the estimated parameters may lie, and the edges there at which a variance can vanish.
import { addScaled, clamp, dot, isList, isRecord, zeros } from '@optx/core/toolkit';

/** A smaller start is a former answer of 0, and tells no size. */
export const NO_SIZE = 1e-50;
// So is a conditional variance that is less than this share of the whole variance.
const SINGULAR = 1e-7;
// The distance from ±1 that is taken for a correlation's size, and so for a singular matrix's.
const NEARLY_ONE = 0.01;

export interface Region {
  names: readonly string[];
  lower: readonly number[];
  upper: readonly number[];
  /** The option, which `mle` has validated. */
  domain: unknown;
}

/** θ's gap from an edge is `offset` + normal·θ. It changes one for one with the parameter at `place`. */
export interface Edge {
  place: number;
  offset: number;
  normalAt(theta: Float64Array): Float64Array;
  /** An ordinary gap. */
  size: number;
}

export const gapOf = ({ offset, normalAt }: Omit<Edge, 'size'>, theta: Float64Array): number =>
  offset + dot(normalAt(theta), theta);

/** θ, brought within the bounds. */
export const within = (theta: Float64Array, { lower, upper }: Region): Float64Array =>
  theta.map((at, j) => clamp(at, lower[j], upper[j]));

/** The flat indices and the kind of each domain that is more than bounds. */
export function linkedGroups(
  domain: unknown,
  names: readonly string[],
  path = '',
): { kind: unknown; places: number[] }[] {
  if (isList(domain) || isRecord(domain))
    return Object.entries(domain).flatMap(([key, inner]) =>
      linkedGroups(inner, names, isList(domain) ? `${path}[${key}]` : path ? `${path}.${key}` : key),
    );
  if (!domain || domain === 'positive' || domain === 'probability') return [];
  const isUnder = (name: string): boolean =>
    !path || [path, `${path}.`, `${path}[`].includes(name.slice(0, path.length + 1));
  return [{ kind: domain, places: [...names.keys()].filter((j) => isUnder(names[j])) }];
}

/**
 * The gradient of variable i's variance given those before it, by the lower triangle of the matrix S at `places`.
 * That variance is wᵀSw, for the weights w that Gram and Schmidt's process gives the variable.
 */
function conditionalNormal(theta: Float64Array, places: number[], i: number): Float64Array {
  const n = Math.sqrt(places.length);
  const placeOf = (a: number, b: number): number => places[Math.max(a, b) * n + Math.min(a, b)];
  const covariance = (w: Float64Array, a: number): number =>
    w.reduce((sum, weight, b) => sum + weight * theta[placeOf(a, b)], 0);
  const weights: Float64Array[] = [];
  for (let a = 0; a <= i; a++) {
    const own = zeros(n).fill(1, a, a + 1);
    for (const [k, w] of weights.entries()) addScaled(own, own, -covariance(w, a) / covariance(w, k), w);
    weights.push(own);
  }
  const normal = zeros(theta.length);
  for (let a = 0; a <= i; a++)
    for (let b = 0; b <= i; b++) normal[placeOf(a, b)] += weights[i][a] * weights[i][b];
  return normal;
}

/** A positive parameter has an edge at 0, a correlation at ±1, and a covariance matrix where it is singular. */
export function edgesOf({ names, lower, upper, domain }: Region, start: Float64Array): Edge[] {
  const matrices = linkedGroups(domain, names).filter(({ kind }) => kind === 'covariance');
  return [...start.keys()].flatMap((place): Edge[] => {
    const along = (sign: number) => (): Float64Array => zeros(start.length).fill(sign, place, place + 1);
    if (lower[place] === -1 && upper[place] === 1)
      return [1, -1].map((sign) => ({ place, offset: 1, normalAt: along(sign), size: NEARLY_ONE }));
    if (!(lower[place] >= 0 && start[place] > 0)) return [];
    const size = start[place] < NO_SIZE ? 1 : start[place];
    const places = matrices.find((matrix) => matrix.places.includes(place))?.places;
    if (!places) return [{ place, offset: 0, normalAt: along(1), size }];
    const row = Math.floor(places.indexOf(place) / Math.sqrt(places.length));
    const edge = {
      place,
      offset: 0,
      normalAt: (theta: Float64Array) => conditionalNormal(theta, places, row),
    };
    const gap = gapOf(edge, start);
    return [{ ...edge, size: gap > SINGULAR * size ? gap : NEARLY_ONE * size }];
  });
}

/** The places on the diagonals of covariance matrices whose variables are all explained by those before them. */
export const singularPlaces = (edges: Edge[], theta: Float64Array): number[] =>
  edges
    .filter((edge) => !edge.offset && gapOf(edge, theta) < SINGULAR * theta[edge.place])
    .map(({ place }) => place);
