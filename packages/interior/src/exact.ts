// The Hessian of the Lagrangian from `hess`, and from what the functions of @optx/autodiff carry.
import { type Layer, Stack } from '@optx/constraints';
import { type Callback, derivativesBehind, type Routine } from '@optx/core/toolkit';
import { Folder, hessianOnOffer, MatrixReader } from '@optx/sparse';
import type { BarrierProblem, Iterate } from './barrier.js';
import { type Curvature, type Hessian, scaledHessian } from './curvature.js';

/** One function's share of the Hessian. */
interface Part {
  /** The callback that gives it, for these multipliers. */
  callback(multipliers: Float64Array): Omit<Callback, 'read'>;
  factor: number;
}

class ExactCurvature implements Curvature {
  readonly isTrue = true;
  private readonly readers: MatrixReader[];
  private readonly stack = new Stack();
  private readonly folder = new Folder();

  constructor(
    private readonly problem: BarrierProblem,
    private readonly parts: Part[],
  ) {
    this.readers = parts.map(() => new MatrixReader(problem.context.problem, 'hess(x)', true));
  }

  *hessianAt({ point: { x }, y }: Iterate): Routine<Hessian> {
    const { context, constraints, n } = this.problem;
    const multipliers = this.problem.multipliers(y);
    const layers: Layer[] = [];
    for (const [k, { callback, factor }] of this.parts.entries()) {
      const read = (returned: unknown): number => {
        const matrix = this.readers[k].read(returned, context.problem.layout.size);
        for (let l = 0; l < matrix.values.length; l++) matrix.values[l] *= factor;
        return layers.push({ matrix, offset: 0 });
      };
      yield constraints.recorder.call({ ...callback(multipliers), read }, x, x);
    }
    return scaledHessian(this.folder, this.problem, this.stack.join(n, n, layers));
  }
}

/** The exact Hessians, if the objective and every nonlinear constraint offer theirs. */
export function exactCurvature(problem: BarrierProblem): Curvature | undefined {
  const { fnscale } = problem.context.problem;
  const user = hessianOnOffer(problem.context.problem);
  if (!user) return undefined;
  const parts: Part[] = [{ callback: () => ({ user, counter: 'hess' }), factor: 1 / fnscale }];
  for (const { userJacobian, offset, count } of problem.constraints.blocks) {
    const derivatives = derivativesBehind(userJacobian);
    if (!derivatives) return undefined;
    const callback: Part['callback'] = (multipliers) => ({
      user: (par) => derivatives.hessian(par, multipliers.subarray(offset, offset + count)),
    });
    parts.push({ callback, factor: -1 });
  }
  return new ExactCurvature(problem, parts);
}
