// All that differs between Node's worker threads and Web Workers.
import { OptxError } from '@optx/core';

interface NodePort {
  postMessage(message: unknown): void;
  on(event: string, listener: (payload: unknown) => void): unknown;
}

interface NodeWorker extends NodePort {
  terminate(): unknown;
  ref(): void;
  unref(): void;
}

interface NodeModules {
  'node:os': { availableParallelism(): number };
  'node:worker_threads': {
    Worker: new (module: URL | string, options: { execArgv?: string[] }) => NodeWorker;
    parentPort: NodePort | null;
  };
}

interface NodeProcess {
  execArgv: string[];
  getBuiltinModule?<Name extends keyof NodeModules>(name: Name): NodeModules[Name];
}

/** A Web Worker, or a `Worker` of `node:worker_threads`. */
export interface WorkerLike {
  /** Sends the worker a message. */
  postMessage(message: unknown): void;
  /** Ends the worker at once. */
  terminate(): unknown;
}

/** The URL or path of a module that calls `expose`, or a function that starts a worker on one. */
export type WorkerSource = URL | string | (() => WorkerLike);

/** A running worker, the same on every platform. */
export interface Channel extends WorkerLike {
  /** Says whether the worker should keep the process from exiting. */
  keepAlive(busy: boolean): void;
}

/** One end of the line from a worker to its pool. */
export interface ParentPort {
  post(message: unknown): void;
  listen(onMessage: (message: unknown) => void): void;
}

const nodeProcess = () => (globalThis as { process?: NodeProcess }).process;

// Asked for at run time, so that a bundler for browsers sees no import of Node's modules.
const nodeModule = <Name extends keyof NodeModules>(name: Name) => nodeProcess()?.getBuiltinModule?.(name);

/** How many threads the machine can run at once. */
export const coreCount = (): number =>
  nodeModule('node:os')?.availableParallelism() ?? globalThis.navigator?.hardwareConcurrency ?? 1;

function startOn(module: URL | string): WorkerLike {
  const threads = nodeModule('node:worker_threads');
  if (threads) {
    const isFileUrl = typeof module === 'string' && module.startsWith('file:');
    // A worker inherits the flags of its process, and with --input-type it refuses to load a file.
    const inherits = !nodeProcess()?.execArgv.some((flag) => flag.startsWith('--input-type'));
    return new threads.Worker(isFileUrl ? new URL(module) : module, inherits ? {} : { execArgv: [] });
  }
  if (typeof Worker === 'function') return new Worker(module, { type: 'module' });
  throw new OptxError('unsupported', 'workerPool needs Web Workers, or Node 20.16 or later.');
}

/** Starts a worker. `onDeath` gets the cause, and may be called more than once. */
export function openChannel(
  source: WorkerSource,
  onMessage: (message: unknown) => void,
  onDeath: (cause: string) => void,
): Channel {
  const worker = (typeof source === 'function' ? source() : startOn(source)) as NodeWorker | Worker;
  if (typeof worker?.postMessage !== 'function') {
    throw new OptxError('invalid-argument', 'The function given to workerPool must return a new Worker.');
  }
  const controls = {
    postMessage: (message: unknown) => worker.postMessage(message),
    terminate: () => worker.terminate(),
  };
  const onUnreadable = () => onDeath('its message could not be read');
  if ('unref' in worker) {
    worker.on('message', onMessage);
    worker.on('messageerror', onUnreadable);
    worker.on('error', (error) => onDeath(String(error)));
    worker.on('exit', (code) => onDeath(`it exited with code ${code}`));
    return { ...controls, keepAlive: (busy) => (busy ? worker.ref() : worker.unref()) };
  }
  worker.addEventListener('message', (event) => onMessage(event.data));
  worker.addEventListener('messageerror', onUnreadable);
  worker.addEventListener('error', (event) => {
    // The pool reports it; otherwise the page would get it too, as uncaught.
    event.preventDefault();
    onDeath(event.message || 'its script could not be loaded');
  });
  return { ...controls, keepAlive: () => {} };
}

/** Inside a worker, the line to its pool; elsewhere, undefined. */
export function parentPort(): ParentPort | undefined {
  const port = nodeModule('node:worker_threads')?.parentPort;
  if (port) {
    return { post: (message) => port.postMessage(message), listen: (hear) => port.on('message', hear) };
  }
  if (!('WorkerGlobalScope' in globalThis)) return undefined;
  return {
    post: (message) => self.postMessage(message),
    listen: (hear) => self.addEventListener('message', (event) => hear(event.data)),
  };
}
