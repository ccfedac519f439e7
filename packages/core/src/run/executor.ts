// Executors: async objectives that are evaluated elsewhere, on worker threads or on other machines.
import { OptxError } from '../errors.js';

/** An async objective that runs elsewhere. `Value` is `number[]` for a model that returns residuals. */
export interface Executor<Value = number> {
  /** The model's value at x. A last argument of `{ signal }` can end the evaluation. */
  (x: unknown, ...context: unknown[]): Promise<Value>;
  /** How many evaluations run at once. Async solves read it. */
  readonly concurrency: number;
  /** Releases its workers or its connection. Calls that are pending, and any later ones, reject. */
  close(): Promise<void>;
}

/** What does the work of an executor. */
export interface ExecutorBackend {
  /** Evaluates at x, unless `signal` fires first. */
  submit(x: unknown, signal?: AbortSignal): Promise<unknown>;
  /** Rejects what is pending, and releases what it holds. */
  close(): Promise<void>;
}

/** The executor that hands its calls to `backend`. */
export function executorOf<Value>(backend: ExecutorBackend, concurrency: number): Executor<Value> {
  const evaluate = (x: unknown, ...context: unknown[]) => {
    const { signal } = Object(context.at(-1)) as { signal?: unknown };
    return backend.submit(x, signal instanceof AbortSignal ? signal : undefined) as Promise<Value>;
  };
  return Object.assign(evaluate, { concurrency, close: () => backend.close() });
}

/** Throws if `fn` is an executor and is expected to fill a gradient: only its return value comes back. */
export function refuseFillingExecutor(fn: unknown, gr: unknown): void {
  const { concurrency, close } = fn as Partial<Executor>;
  if (gr === true && concurrency && close) {
    throw new OptxError(
      'unsupported',
      'gr: true cannot work through an executor, which sends back only the value. Leave gr out, or give as gr a second executor that returns the gradient.',
    );
  }
}
