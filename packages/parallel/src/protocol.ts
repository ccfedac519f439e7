// The messages between a pool and its workers. The `optx` key sets them apart from a model's own.

/** Pool to worker. A worker gets one at a time, and answers each with one `Reply`. */
export type Request = { optx: 'setup'; data: unknown } | { optx: 'evaluate'; x: unknown };

/** Worker to pool. The first is unasked, and says that the model has called `expose`. */
export type Reply = { optx: 'done'; value?: unknown } | { optx: 'threw'; error: Thrown };

/** An exception as plain data, since cloning an Error loses its name and its code. */
export interface Thrown {
  message: string;
  name?: string;
  stack?: string;
  code?: string;
}

/** Whether a message belongs to this protocol. */
export const isOurs = (message: unknown): message is Request | Reply =>
  typeof message === 'object' && message !== null && 'optx' in message;

/** Whatever was thrown, in a form that can always be posted. */
export function describeThrown(thrown: unknown): Thrown {
  const described: Thrown = { message: String(thrown) };
  for (const key of ['message', 'name', 'stack', 'code'] as const) {
    const field: unknown = Object(thrown)[key];
    if (typeof field === 'string') described[key] = field;
  }
  return described;
}

/** The worker's exception, rebuilt on the caller's side. */
export const reviveThrown = ({ message, ...fields }: Thrown): Error =>
  Object.assign(new Error(message), fields);
