// Where a function's copy comes from: the function itself if it went through the plugin, and otherwise its source.
import { readerFor } from '@optx/autodiff/rewrite';
import { Refusal } from '../refusal.js';
import {
  type Answer,
  ASK,
  type Callable,
  type Copy,
  type Host,
  type Maker,
  PRIVATES,
  type Reader,
} from '../template.js';

type Answering = { [ASK](): Answer; [PRIVATES](): Maker };

/** The reason for a refusal that a change to the plugin's options would mend. */
export const UNREACHED = 'the plugin has made no copy of a function';

// A parameter beyond these is undefined, which matters only if it has a pattern or a default.
const ARGUMENTS = 32;

/** Calls a function for its answer. Its parameters come first, so it gets arguments that suit every pattern. */
function ask(fn: Callable): unknown {
  const anything = new Proxy(
    {},
    { get: (_, key) => (key === Symbol.iterator ? () => args.values() : anything) },
  );
  const args: unknown[] = new Array(ARGUMENTS).fill(anything);
  const raise = (value: boolean) => Object.defineProperty(Reflect, ASK, { value, configurable: true });
  raise(true);
  try {
    const answer = fn(...args) as Partial<Generator> | undefined;
    return answer?.next ? answer.next().value : answer;
  } finally {
    raise(false);
  }
}

export class Copies {
  readonly reader: Reader | undefined;
  /** The refusal for the last function that the plugin did not reach. */
  unreached: Refusal | undefined;
  /** The libraries with no copies that the functions so far use, and that their modules import. */
  private readonly used = new Set<string>();
  private readonly imported = new Set<string>();

  constructor(scope: (() => unknown) | undefined) {
    this.reader = readerFor(scope);
  }

  /** The copy of `fn`, which is being called on `receiver`. It throws a refusal if there is none. */
  of(fn: Callable, source: string, receiver: unknown, runtime: Host): Copy {
    const isClass = Object.hasOwn(fn, ASK);
    if (!isClass && !source.includes(ASK))
      return this.reader?.copyOf(fn, source, receiver, runtime) ?? this.refuseUnreached();
    const answer = isClass ? (fn as unknown as Answering)[ASK]() : ask(fn);
    if (!Array.isArray(answer))
      throw new Refusal(
        'it is async, or its body declares a name that a default value uses',
        'Load the data first, or rename that variable',
      );
    const [make, imported = [], used = []] = answer as Answer;
    for (const library of imported) this.imported.add(library);
    for (const library of used) this.used.add(library);
    return { copy: make(runtime, runtime.numbers, fn), isClass };
  }

  /** The private members of an instance or of a class, if they show. */
  privatesOf(object: object, runtime: Host): PropertyDescriptorMap | undefined {
    let members = this.reader ? this.reader.privatesOf(object) : {};
    for (let from = object; from; from = Object.getPrototypeOf(from)) {
      const kind = (typeof from === 'function' ? from : from.constructor) as unknown as Answering;
      if (!Object.hasOwn(Object(kind), PRIVATES)) continue;
      members ??= {};
      kind[PRIVATES]()(runtime, runtime.numbers, kind)(object, members);
    }
    return members;
  }

  /** A function does not tell where it is from, so its callers' imports must. */
  private refuseUnreached(): never {
    const listed = (libraries: Set<string>) => [...libraries].map((library) => `'${library}'`).join(' or ');
    const guess = this.imported.size ? `, perhaps ${listed(this.imported)},` : '';
    this.unreached = new Refusal(
      UNREACHED,
      this.used.size
        ? `Add ${listed(this.used)} to the plugin's \`include\``
        : `Add its library${guess} to the plugin's \`include\`, or take its file out of \`exclude\``,
    );
    throw this.unreached;
  }
}
