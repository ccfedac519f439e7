// Makes copies at run time, from a function's source and from what shows of its closure.
import { BY_HAND, Refusal } from '../refusal.js';
import type { Callable, Copy, Host, Reader } from '../template.js';
import { Cells } from './cells.js';
import { Closures } from './closures.js';
import { templateOf } from './copy.js';
import { namesakesAbove } from './namesakes.js';
import { localOf } from './realms.js';

export class SourceReader extends Closures implements Reader {
  readonly localOf = localOf;
  private cells: Cells | undefined;
  /** The keys of private names, by the function that uses them. */
  private readonly privateKeys = new Map<Callable, Map<string, string>>();

  copyOf(fn: Callable, source: string, receiver: unknown, runtime: Host): Copy {
    const template = templateOf(source);
    this.cells ??= new Cells(this, (reason, remedy) => runtime.recorder.refuse(reason, remedy));
    const cells = this.cells.of(fn, template, receiver);
    if (this.isPartOfNode(fn))
      throw new Refusal("it hands the parameters to one of Node's own functions", BY_HAND);
    return { copy: template.make(runtime, runtime.numbers, fn, ...cells), isClass: template.isClass };
  }

  /** As in the inspector's list, each reuse of a name by a subclass adds a mark to the key. */
  privateKey(object: unknown, name: string, user: Callable): string {
    const keys = this.privateKeys.get(user) ?? new Map<string, string>();
    this.privateKeys.set(user, keys);
    if (!keys.has(name)) keys.set(name, name + "'".repeat(namesakesAbove(object, name, user)));
    return keys.get(name) as string;
  }

  override close(): void {
    super.close();
    this.cells = undefined;
    this.privateKeys.clear();
  }
}
