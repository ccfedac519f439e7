// One of an Objective's functions. It takes a record, and JavaScript cannot list the fields that it needs.
// So until it first gives a number, its reads of absent fields are noted, to explain a NaN or an exception.
import { type CallContext, OptxError } from '@optx/core';
import { type Carried, carriedBy, isList, type Layout } from '@optx/core/toolkit';
import { Deadline } from './deadline.js';
import { messageOf } from './validate.js';

export type Fields = Record<string, unknown>;

const holdsNaN = (value: unknown): boolean =>
  isList(value) ? Array.from(value).some(holdsNaN) : Number.isNaN(value);

function notingAbsent(args: Fields, absent: Set<string>): Fields {
  const get = (inherited: object, name: string | symbol): unknown => {
    if (typeof name === 'string' && !(name in inherited)) absent.add(name);
    return Reflect.get(inherited, name);
  };
  return Object.setPrototypeOf(args, new Proxy({}, { get }));
}

/** Strikes each name off `unread` when it is read from `args`. */
function notingReads(args: Fields, unread: Set<string>): Fields {
  for (const name of unread) {
    let value = args[name];
    Object.defineProperty(args, name, {
      get() {
        unread.delete(name);
        return value;
      },
      set(given) {
        value = given;
      },
    });
  }
  return args;
}

/** The arguments of one call. */
export interface Supplied {
  /** The objective's fixed arguments. */
  shared: Fields;
  /** The targets, and the fixed arguments of this call only. */
  given: Fields;
  /** The names in `given` that are watched until they are read. */
  unread: Set<string>;
}

export class Formula {
  /** Whether it has given a number with the arguments that it has, so that any absent ones have defaults. */
  proven = false;

  /** `own` holds fixed arguments that win over the objective's. */
  constructor(
    private readonly what: string,
    private readonly f: (args: never, context: CallContext) => unknown,
    private readonly own: Fields = {},
  ) {}

  /** The same function, to be proven anew. */
  unproven(): Formula {
    return new Formula(this.what, this.f, this.own);
  }

  /** The derivatives that the function carries, as they are with these arguments fixed. */
  carried(layout: Layout, fixed: Fields): Carried | undefined {
    return carriedBy(this.f)?.via(layout, (targets) => [{ ...fixed, ...(targets as Fields) }]);
  }

  /** Calls the function with `shared` arguments, its own, and `given` ones; the later win. */
  call(supplied: Supplied, seconds: number): unknown {
    const deadline = new Deadline(seconds, 'An evaluation');
    const absent = new Set<string>();
    let returned: unknown;
    try {
      returned = this.f(this.argumentsOf(supplied, absent), undefined as never);
    } catch (thrown) {
      this.blame(absent, thrown);
    }
    return this.accept(returned, absent, deadline);
  }

  /** The async twin of `call`. */
  async callAsync(supplied: Supplied, seconds: number, outer?: AbortSignal): Promise<unknown> {
    const deadline = new Deadline(seconds, 'An evaluation');
    const absent = new Set<string>();
    const returned = await deadline.race(async (signal) => {
      try {
        return await this.f(this.argumentsOf(supplied, absent), { signal });
      } catch (thrown) {
        return this.blame(absent, thrown);
      }
    }, outer);
    return this.accept(returned, absent, deadline);
  }

  private argumentsOf({ shared, given, unread }: Supplied, absent: Set<string>): never {
    const args = notingReads({ ...shared, ...this.own, ...given }, unread);
    return (this.proven ? args : notingAbsent(args, absent)) as never;
  }

  private accept(returned: unknown, absent: Set<string>, deadline: Deadline): unknown {
    deadline.enforce();
    if (absent.size > 0 && holdsNaN(returned))
      throw new OptxError('missing-argument', `${this.what} returned NaN.${lacking(absent)}`);
    this.proven = true;
    return returned;
  }

  private blame(absent: Set<string>, cause: unknown): never {
    const message = `Function evaluation threw an error: ${messageOf(cause)}${lacking(absent)}`;
    throw new OptxError('evaluation-failed', message, { cause });
  }
}

function lacking(absent: Set<string>): string {
  const names = [...absent].map((name) => `"${name}"`).join(', ');
  return names && ` (It read ${names}, for which there is no value; give one with setArgument.)`;
}
