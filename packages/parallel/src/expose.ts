import { OptxError } from '@optx/core';
import { parentPort } from './platform.js';
import { describeThrown, isOurs, type Reply, type Request } from './protocol.js';

type Model<Par> = (x: Par) => number | ArrayLike<number> | Promise<number | ArrayLike<number>>;

/**
 * Makes this module the model of a `workerPool`. Each worker calls `build` once, with the pool's
 * `data`, and evaluates the objective that it returns. Both may be async.
 */
export function expose<Data = unknown, Par = number[]>(
  build: (data: Data) => Model<Par> | Promise<Model<Par>>,
): void {
  const usage = 'expose takes a function that returns the objective: expose((data) => (x) => value).';
  if (typeof build !== 'function') throw new OptxError('invalid-argument', usage);
  const port = parentPort();
  if (!port) {
    throw new OptxError('unsupported', 'expose runs only in a worker. Give this module to workerPool.');
  }

  let objective: Model<Par>;
  async function answer(request: Request): Promise<unknown> {
    if (request.optx === 'evaluate') return objective(request.x as Par);
    objective = await build(request.data as Data);
    if (typeof objective !== 'function') throw new OptxError('invalid-argument', usage);
  }

  const reply = (message: Reply) => port.post(message);
  port.listen(async (message) => {
    if (!isOurs(message)) return;
    try {
      reply({ optx: 'done', value: await answer(message as Request) });
    } catch (error) {
      reply({ optx: 'threw', error: describeThrown(error) });
    }
  });
  reply({ optx: 'done' });
}
