// Least squares under constraints, by the method of multipliers: Powell (1969), in Optimization, ed. Fletcher, 283.
// Each constraint becomes one more residual, weight × (value − shift). After each solve the shifts move so as to cancel
// what is left of the violation, and the weights grow if that is slow. A checked minimum of that sum at which the
// constraints hold is a constrained minimum.
import { type Awaitable, OptxError, type Progress } from '@optx/core';
import { checkpointOf, flatten, layoutOf, SharedLimits } from '@optx/core/toolkit';
import { readLoss, type SquaresResult } from '@optx/sparse/squares';
import { calibrate, type Penalty } from './penalties.js';
import { type Callback, Stacked } from './stacked.js';

type Options = Record<string, unknown>;
type Solved = SquaresResult<unknown>;

/** A solve that is wanted. The reply is its result. */
export type Wanted = [par: unknown, residuals: Callback, options: Options];

/** What constraints add to a result. */
export interface ConstrainedFields {
  /** Under constraints, the largest miss among those that do not hold; 0 if all do. */
  violation?: number;
  /** Under constraints, how fast `value` rises as each is tightened, as for `optimr`. */
  multipliers?: { eq: number[]; ineq: number[]; linear: number[] };
}

// A constraint starts this many times as steep as the residuals are.
const FIRST_WEIGHT = 10;
const WEIGHT_GROWTH = 10;
// The weights grow unless the violation falls to this share.
const FAST = 0.01;
// By then a constraint that can hold does.
const MOST_INCREASES = 8;
const MOST_ROUNDS = 40;

const STOPPED = {
  converged: false,
  convergence: 5,
  status: 'stopped',
  reason: 'callback',
  message: 'onIteration stopped the run.',
} as const;
const INFEASIBLE = {
  converged: false,
  convergence: 6,
  status: 'infeasible',
  reason: 'infeasible',
  message: 'No point that meets the constraints was found. Check that they can all hold, or start elsewhere.',
} as const;

/** Whether the options of a call state constraints. */
export function hasConstraints(options: unknown): boolean {
  const { eq, ineq, linear } = (options ?? {}) as Options;
  return (eq ?? ineq ?? linear ?? null) !== null;
}

function* adjustMultipliers(
  par: unknown,
  residuals: unknown,
  given: unknown,
  isAsync: boolean,
): Generator<Wanted, Solved & ConstrainedFields, Solved> {
  const { eq, ineq, linear, eqJacobian, ineqJacobian, onIteration, ...own } = given as Options;
  const { jacobian, sparsity, loss: _, lossScale, hessian, ...shared } = own;
  const layout = layoutOf(par);
  const stacked = new Stacked(layout, [residuals, eq, ineq], linear, isAsync);
  const loss = readLoss(own);
  const limits = new SharedLimits(own);
  const costs = () => ({
    counts: {
      ...limits.counts,
      ...(!!eq && { eq: stacked.calls.eq }),
      ...(!!ineq && { ineq: stacked.calls.ineq }),
    },
    iterations: limits.iterations,
    seconds: limits.seconds,
  });

  function* solve(
    start: unknown,
    fn: Callback,
    options: Options,
    changes: Options,
  ): Generator<Wanted, Solved, Solved> {
    const solved = yield [start, fn, { ...options, control: { ...limits.narrow(own.control), ...changes } }];
    limits.add(solved);
    return solved;
  }
  // Any value meets this target, so the solve only measures.
  const inPlace = { target: Number.MAX_VALUE, trace: 0 };
  const measure = (at: unknown) =>
    solve(
      at,
      stacked.through((all) => all),
      shared,
      inPlace,
    );

  let here = yield* measure(par);
  const [m, equalities, inequalities] = stacked.lengths ?? [0, 0, 0];
  const { sides, height } = stacked.linear;
  const penalties = here.residuals.slice(m).map((_, i) => ({
    isEquality: i < equalities || !!sides[i - equalities - inequalities]?.isEquality,
    weight: 1,
    shift: 0,
    slack: 0,
  }));
  // An inequality with a multiplier counts on both sides, so that no difference straddles its corner.
  const isHeld = ({ isEquality, shift }: Penalty): boolean => isEquality || shift > 0;
  const augmented = stacked.through((all) =>
    all.map((value, i) => {
      if (i < m) return loss ? Math.sign(value) * Math.sqrt(loss.cost(value)) : value;
      const penalty = penalties[i - m];
      return penalty.weight * (isHeld(penalty) ? value - penalty.shift : Math.min(value, 0));
    }),
  );
  const costAt = ({ residuals: all }: Solved): number =>
    all.slice(0, m).reduce((sum, r) => sum + (loss?.cost(r) ?? r * r), 0);

  let ending: Partial<Solved> = here;
  for (let round = 0, increases = 0, before = Infinity; ending.converged; round++) {
    calibrate(penalties, here, m, flatten(layout, here.par), FIRST_WEIGHT * WEIGHT_GROWTH ** increases);
    const solved = yield* solve(here.par, augmented, shared, { target: undefined, polish: true });
    const isCut = solved.status === 'limit' || solved.status === 'stopped';
    const there = isCut ? solved : yield* measure(solved.par);
    ending = there.converged ? solved : there;
    if (!there.converged) break;
    here = there;
    let worst = 0;
    for (const [i, penalty] of penalties.entries()) {
      const value = here.residuals[m + i];
      worst = Math.max(worst, (isHeld(penalty) ? Math.abs(value) : -value) / penalty.slack);
      penalty.shift = penalty.isEquality ? penalty.shift - value : Math.max(penalty.shift - value, 0);
    }
    const progress: Progress<unknown> = { par: structuredClone(here.par), value: costAt(here), ...costs() };
    if ((onIteration as Callback | undefined)?.(progress) === false) ending = STOPPED;
    else if (worst > 1) {
      if (worst > FAST * before) increases++;
      ending = increases > MOST_INCREASES || round >= MOST_ROUNDS ? INFEASIBLE : here;
      before = worst;
    } else break;
  }

  const misses = penalties.map(({ isEquality, slack }, i) => {
    const miss = isEquality ? Math.abs(here.residuals[m + i]) : -here.residuals[m + i];
    return miss <= slack ? 0 : miss;
  });
  const rates = penalties.map(({ weight, shift }) => 2 * weight ** 2 * shift);
  const byRow = new Array<number>(height).fill(0);
  for (const [k, { row, sign }] of sides.entries()) byRow[row] += sign * rates[equalities + inequalities + k];
  const isWhole = ending.status !== 'limit' && ending.status !== 'stopped' && ending.status !== 'bad-start';
  const final = isWhole
    ? yield* solve(here.par, residuals as Callback, own, inPlace)
    : {
        ...here,
        value: costAt(here),
        residuals: here.residuals.slice(0, m),
        jacobian: here.jacobian.slice(0, m),
        gradient: undefined,
      };
  const { converged, convergence, status, reason, message, check, warnings = [] } = { ...final, ...ending };
  return {
    ...final,
    ...{ converged, convergence, status, reason, message, check },
    warnings,
    ...costs(),
    violation: misses.reduce((most, miss) => Math.max(most, miss), 0),
    multipliers: {
      eq: rates.slice(0, equalities),
      ineq: rates.slice(equalities, equalities + inequalities),
      linear: byRow,
    },
  };
}

/** The steps of a constrained solve. Each asks for a solve without constraints, and all share one journal. */
export function* underConstraints(
  par: unknown,
  fn: unknown,
  options: unknown,
  isAsync: boolean,
): Generator<Wanted, Solved & ConstrainedFields, Solved> {
  if ((options as Options).method)
    throw new OptxError(
      'unsupported',
      'leastSquares takes constraints or a method, not both; use optimr on the sum.',
    );
  const shared = checkpointOf(options)?.share({ name: 'leastSquares', par, fn, options });
  const solved = yield* adjustMultipliers(par, shared?.fn ?? fn, shared?.options ?? options, isAsync);
  shared?.close();
  return solved;
}

/** Takes the steps, with a solver that returns its results. */
export function drive(
  steps: ReturnType<typeof underConstraints>,
  solve: (...wanted: Wanted) => Solved,
): Solved {
  let state = steps.next();
  while (!state.done) state = steps.next(solve(...state.value));
  return state.value;
}

/** Takes the steps, with a solver that promises them. */
export async function driveAsync(
  steps: ReturnType<typeof underConstraints>,
  solve: (...wanted: Wanted) => Awaitable<Solved>,
): Promise<Solved> {
  let state = steps.next();
  while (!state.done) state = steps.next(await solve(...state.value));
  return state.value;
}
