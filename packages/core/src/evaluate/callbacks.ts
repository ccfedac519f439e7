// How the returns of `fn`, `gr` and `hess` are validated and brought into the solver's units.
import { isList, mustBe, OptxError } from '../errors.js';
import { copy, SHORT, zeros } from '../math/vectors.js';
import { pack, readNumbers, unpack } from '../problem/layout.js';
import type { Problem } from '../problem/problem.js';
import type { Triplets } from '../types.js';

/** The user's value, which must be a number. */
export function readValue(returned: unknown): number {
  if (typeof returned !== 'number') mustBe('invalid-return', 'The return value of fn', 'a number', returned);
  return returned;
}

/** Fills `out` with a gradient that the user gave. It may already be there, under `borrow`. */
export function readGradient(problem: Problem, given: unknown, out: Float64Array): void {
  const { layout, mapping, fnscale } = problem;
  if (mapping) {
    const flat = unpack(layout, given, zeros(layout.size), 'invalid-return', 'gr(x)');
    for (let i = 0; i < out.length; i++) out[i] = flat[mapping.index[i]] * mapping.scale[i];
  } else if (given instanceof Float64Array && given.length === out.length) {
    if (given !== out) copy(out, given);
  } else unpack(layout, given, out, 'invalid-return', 'gr(x)');
  if (fnscale !== 1) for (let i = 0; i < out.length; i++) out[i] /= fnscale;
}

/** What `gr` gave: its return value, or the `out` that it filled. */
export function gradientGiven(
  gr: (...args: unknown[]) => unknown,
  returned: unknown,
  lent: unknown,
): unknown {
  if (returned === undefined && gr.length === 1) {
    throw new OptxError(
      'invalid-return',
      'gr returned undefined; return the gradient, or fill its second argument.',
    );
  }
  return returned === undefined ? lent : returned;
}

/** Adds triplets into a square matrix, and says whether they were valid. */
function spreadTriplets(given: Partial<Triplets> | undefined, size: number, out: Float64Array): boolean {
  const { rows, columns, values } = given ?? {};
  if (!isList(values) || rows?.length !== values.length || columns?.length !== values.length) return false;
  for (let k = 0; k < values.length; k++) {
    const place = rows[k] * size + columns[k];
    if (!(columns[k] >= 0 && columns[k] < size && place in out)) return false;
    out[place] += values[k];
  }
  return true;
}

/** Fills `out` with the symmetric part of a Hessian that the user gave, and gives the reply to its call. */
export function readHessian(problem: Problem, given: unknown, out: Float64Array): number {
  const { layout, mapping, fnscale, scaled } = problem;
  const { size } = layout;
  const n = scaled.start.length;
  const flat = mapping ? zeros(size * size) : out;
  if (isList(given) && given.length === size)
    for (let i = 0; i < size; i++)
      readNumbers(given[i], flat, i * size, size, 'invalid-return', 'A row of hess(x)');
  else if (!spreadTriplets(given as Triplets, size, flat.fill(0)))
    mustBe('invalid-return', 'hess(x)', `${size} rows, or { rows, columns, values } within them`, given);
  const half = 1 / (2 * fnscale);
  for (let i = 0; i < n; i++) {
    const row = mapping ? mapping.index[i] : i;
    for (let j = 0; j <= i; j++) {
      const column = mapping ? mapping.index[j] : j;
      const factor = mapping ? (mapping.scale[i] * mapping.scale[j]) / (2 * fnscale) : half;
      out[i * n + j] = out[j * n + i] = (flat[row * size + column] + flat[column * size + row]) * factor;
      if (!Number.isFinite(out[i * n + j]))
        problem.warn(
          'hessian-not-finite',
          'hess gave a Hessian with NaN or Infinity; correct it, or drop hess.',
        );
    }
  }
  return 0;
}

/** Makes the arguments of the user's functions, reusing them where the user allows it. */
export class Arguments {
  private point: unknown = undefined;
  private out: unknown = undefined;
  private blank: Float64Array | undefined = undefined;
  /** Whether the solver's own vectors can be handed over as they are. */
  private readonly direct: boolean;

  /** `overlapping` says that several calls may be pending at once, so that none may share anything. */
  constructor(
    private readonly problem: Problem,
    private readonly overlapping: boolean,
  ) {
    const { options, mapping, layout } = problem;
    this.direct =
      !overlapping && !!options.borrow && !mapping && !layout.record && layout.fields[0].kind === 'typed';
  }

  /** `x` in the user's kind and units. */
  pointFor(x: Float64Array): unknown {
    if (this.direct) return x;
    const { problem } = this;
    const point = pack(problem.layout, problem.toUser(x), this.point);
    if (problem.options.borrow && !this.overlapping) this.point = point;
    return point;
  }

  /** Zeros in the user's kind, for a gradient that is bound for `out`. */
  outFor(out: Float64Array): unknown {
    if (this.direct && out.length > SHORT) return out.fill(0);
    this.blank ??= zeros(this.problem.layout.size);
    if (this.direct) return copy(out, this.blank);
    const lent = pack(this.problem.layout, this.blank, this.out);
    if (this.problem.options.borrow && !this.overlapping) this.out = lent;
    return lent;
  }
}
