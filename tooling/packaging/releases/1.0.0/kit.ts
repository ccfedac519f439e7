// The kit, used as the release let an outside author use it.
import assert from 'node:assert/strict';
import { type HasDefinition, type Result, solveAsync } from '@optx/core';
import {
  answer,
  buildResult,
  type Callback,
  ControlReader,
  callsForMore,
  checkAnswer,
  createTask,
  defineSolver,
  definitionOf,
  Line,
  measureGradient,
  outcomeOf,
  type Problem,
  type Request,
  runSolver,
  SMALL_STEP,
  solveTask,
  solveTaskAsync,
  Task,
  toolTask,
  type Verdict,
} from '@optx/core/kit';
import { auto, optimr } from '@optx/optimr';
import { createOptimr } from '@optx/optimr/bare';
import { nlminb } from '@optx/port';
import { spg } from '@optx/spg';
import { slsqp } from '@optx/sqp';
import { type NvmControl, nvm } from '@optx/vm';
import { assertClose, assertSolved, bowl, disc, rosenbrock, saddle, test } from './support.js';

const PLAIN = { name: 'outside', family: 'gradient', uses: 'gradient', bounds: true, controls: {} } as const;
const UNCHECKED = { control: { check: 'none' } } as const;

const nvmDefaults = new ControlReader<NvmControl>(definitionOf(nvm)).defaults;

/** Notes the points that pass through each override. */
class WatchedTask extends Task {
  readonly valued: string[] = [];
  readonly called: string[] = [];
  readonly judged: string[] = [];
  differenced = 0;

  override value(x: Float64Array, difference = false): Request {
    this.valued.push(x.join());
    if (difference) this.differenced++;
    return super.value(x, difference);
  }

  override call(callback: Callback, x: Float64Array, out: Float64Array, difference = false): Request {
    this.called.push(x.join());
    return super.call(callback, x, out, difference);
  }

  override violation(x: Float64Array): number {
    this.judged.push(x.join());
    return 0;
  }
}

for (const drive of [solveTask, solveTaskAsync]) {
  await test(`${drive.name} sends the solver, the differences and the check through the overrides`, async () => {
    const definition = { ...definitionOf(nvm), createTask: (problem: Problem) => new WatchedTask(problem) };
    const callsMade = async (options: object) => {
      const points: string[] = [];
      const fn = (x: number[]) => {
        points.push(x.join());
        return bowl.fn(x);
      };
      const task = createTask(definition, bowl.start, fn, options);
      assert.ok(task instanceof WatchedTask);
      const result = await drive(task);
      assertSolved(result, bowl.par);
      for (const seen of [task.valued, task.called, task.judged])
        assert.deepEqual(
          points.filter((point) => !seen.includes(point)),
          [],
        );
      assert.ok(task.differenced > 0);
      assert.equal(result.counts.differences, task.differenced);
      return points.length;
    };
    assert.ok((await callsMade({})) > (await callsMade(UNCHECKED)), 'the check made no call');
  });
}

await test('an override of call can put another function in the place of fn', () => {
  // Adding 7x moves the minimum by −H⁻¹(7, 0) = (−4, 1). A call that went round this would see another bowl.
  class TiltedTask extends Task {
    override call(callback: Callback, x: Float64Array, out: Float64Array, difference = false): Request {
      const user = (point: unknown) => (callback.user(point) as number) + 7 * (point as number[])[0];
      return super.call({ ...callback, user }, x, out, difference);
    }
  }
  const tilted = defineSolver({ ...definitionOf(nvm), createTask: (problem) => new TiltedTask(problem) });
  assertSolved(tilted(bowl.start, bowl.fn), [-1, 0]);
});

await test('an override of violation ranks a feasible point above a lower one', () => {
  class FencedTask extends Task {
    override violation(x: Float64Array): number {
      return Math.max(0, x[0] - 2);
    }
  }
  const visitor = defineSolver({
    ...PLAIN,
    createTask: (problem) => new FencedTask(problem),
    *solve(task) {
      for (const point of [bowl.par, [2, -0.75], [2.5, -1]]) yield task.value(Float64Array.from(point));
      return SMALL_STEP;
    },
  });
  assert.deepEqual(visitor(bowl.start, bowl.fn, UNCHECKED).par, [2, -0.75]);
});

const CASES: [string, HasDefinition, typeof disc | typeof bowl, object][] = [
  ['nvm', nvm, rosenbrock, {}],
  ['nlminb', nlminb, rosenbrock, { gradient: rosenbrock.gr }],
  ['slsqp', slsqp, disc, { ineq: disc.ineq }],
  ['spg', spg, bowl, {}],
  ['spg', spg, disc, { project: disc.project }],
  ['auto', auto, rosenbrock, {}],
  ['auto', auto, disc, { ineq: disc.ineq }],
];

for (const [name, solver, { start, fn, par }, options] of CASES) {
  for (const drive of [solveTask, solveTaskAsync]) {
    await test(`${drive.name} runs a task of ${name}, with {${Object.keys(options)}}`, async () => {
      const task = createTask(definitionOf(solver), start, fn, options);
      assert.ok(task instanceof Task);
      assert.equal(task.n, 2);
      const result = await drive(task);
      assertSolved(result, par);
      assert.equal(result.method, name);
      assert.equal(task.best.value, result.value);
      assert.deepEqual(task.ledger.counts, result.counts);
    });
  }

  await test(`a copy of ${name}'s definition makes a solver, with {${Object.keys(options)}}`, async () => {
    const method = defineSolver({ ...definitionOf(solver), name: 'renamed' });
    const results: Result[] = [
      method(start, fn, options),
      await solveAsync(method, start, fn, options),
      optimr(start, fn, { ...options, method }),
      createOptimr([method]).optimr(start, fn, { ...options, method: 'renamed' }),
    ];
    for (const result of results) {
      assertSolved(result, par);
      assert.equal(result.method, 'renamed');
    }
  });
}

await test('a copy of a definition can wrap its solve', () => {
  const inner = definitionOf(nvm);
  let runs = 0;
  const wrapped = defineSolver<NvmControl>({
    ...inner,
    *solve(task, x, value, control) {
      runs++;
      return yield* inner.solve(task, x, value, control);
    },
  });
  assertSolved(wrapped(rosenbrock.start, rosenbrock.fn, { gr: rosenbrock.gr, ...UNCHECKED }), rosenbrock.par);
  assert.equal(runs, 1);
});

await test('a solver can run nvm and the check by itself', async () => {
  let verdicts: Verdict[] = [];
  const nested = defineSolver({
    ...PLAIN,
    *solve(task) {
      verdicts = [];
      for (let round = 0; ; round++) {
        const claim = yield* runSolver(task, definitionOf(nvm), nvmDefaults);
        const verdict = yield* checkAnswer(task, round);
        verdicts.push(verdict);
        if (!callsForMore(verdict) || round === 5) return outcomeOf(task, verdict, claim);
      }
    },
  });
  const gr = ([x, y]: number[]) => [y + 4 * x ** 3, x + 4 * y ** 3];
  for (const solve of [
    () => nested([0, 0], saddle, { gr }),
    () => solveAsync(nested, [0, 0], saddle, { gr }),
  ]) {
    const { status, check, value } = await solve();
    assert.deepEqual(
      [status, check, verdicts[0], verdicts.at(-1)],
      ['converged', 'full', 'lower', 'minimum'],
    );
    assertClose([value], [-0.125], 1e-8);
  }
});

await test('runSolver comes back when its iterations are spent, and can go on', () => {
  const inTwo = defineSolver({
    ...PLAIN,
    *solve(task, _x, startValue) {
      const { status } = yield* runSolver(task, definitionOf(nvm), nvmDefaults, 3);
      assert.deepEqual([status, task.ledger.iterations], ['stalled', 3]);
      assert.ok(task.best.value < startValue);
      return yield* runSolver(task, definitionOf(nvm), nvmDefaults);
    },
  });
  assertSolved(inTwo(rosenbrock.start, rosenbrock.fn, { gr: rosenbrock.gr, ...UNCHECKED }), rosenbrock.par);
});

await test('a solver can walk a Line, read the ledger and stop through it', () => {
  const walker = defineSolver({
    ...PLAIN,
    *solve(task, x, value) {
      const { ledger } = task;
      assert.deepEqual([ledger.startValue, ledger.calls, ledger.maxfeval], [value, 1, 50]);
      const line = new Line(task, x, 0);
      assert.equal(line.task, task);
      assert.deepEqual([line.ahead, line.behind], [1.5, Infinity]);
      const lower = yield line.task.value(line.at(1));
      yield task.iteration();
      assert.deepEqual([ledger.best.value, ledger.counts.fn, ledger.iterations], [lower, 2, 1]);
      ledger.stop('stopped', 'seen-enough', 'One step was enough.');
      yield task.value(line.at(1.25));
      return SMALL_STEP;
    },
  });
  const result = walker(bowl.start, bowl.fn, { upper: [2, 10], control: { maxfeval: 50 } });
  assert.deepEqual(
    [result.status, result.reason, result.par, result.counts.fn],
    ['stopped', 'seen-enough', [1.5, 2], 2],
  );
});

await test('a tool can evaluate, measure a gradient and build a result', () => {
  const fn = ({ x, y }: { x: number; y: number }) => bowl.fn([x, y]);
  const task = toolTask({ name: 'slope', controls: {} }, { x: 0.5, y: 2 }, fn, {});
  const value = answer(task, task.value(task.start));
  assert.equal(value, bowl.fn(bowl.start));
  const { values, errors } = answer(task, measureGradient(task, task.start, value));
  assertClose(values, bowl.gr(bowl.start), 1e-7);
  assertClose(errors, [0, 0], 1e-5);

  answer(task, task.value(Float64Array.from(bowl.par)));
  const result = buildResult(task, { status: 'converged', reason: 'known' }, Float64Array.of(0, 0));
  const { par, gradient, names, method, converged, reason, check } = result;
  assert.deepEqual([par, gradient, names], [{ x: 3, y: -1 }, { x: 0, y: 0 }, ['x', 'y']]);
  assert.deepEqual([result.value, method, converged, reason, check], [1, 'slope', true, 'known', 'none']);
});
