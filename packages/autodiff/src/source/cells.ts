// A copy never touches the variables of the original. It has a cell for each, which starts with the same value.
import type { Callable, Refuse } from '../template.js';
import type { Closures } from './closures.js';
import type { Template } from './copy.js';
import type { Variables } from './inspector.js';

class Cell {
  constructor(public value: unknown) {}

  /** For `typeof`, which may ask about a name that does not exist. */
  get valueIfAny(): unknown {
    return this.value;
  }
}

/** The cell of a variable that could not be found. That matters only if it is read before it is written. */
function missingCell(refuse: () => never): Cell {
  const cell = new Cell(undefined);
  return Object.defineProperties(cell, {
    valueIfAny: { value: undefined },
    value: {
      configurable: true,
      get: refuse,
      set: (value) => Object.defineProperty(cell, 'value', { value, writable: true }),
    },
  });
}

/** The cells of one recording. */
export class Cells {
  private readonly byScope = new Map<object, Map<string, Cell>>();

  constructor(
    private readonly closures: Closures,
    private readonly refuse: Refuse,
  ) {}

  /** A cell for each free name of `fn`, which is being called on `receiver`. */
  of(fn: Callable, { free, name: ownName }: Template, receiver: unknown): Cell[] {
    const owners = this.closures.ownersOf(fn, free);
    return free.map((name, i) => {
      // esbuild's keepNames wraps inner functions in a call that only names them.
      if (name === '__name') return new Cell((named: unknown) => named);
      // An arrow's `this` is in no scope. One that is called as a method is nearly always a field.
      if (name === 'this' && receiver !== undefined && Object.values(Object(receiver)).includes(fn))
        return new Cell(receiver);
      if (name === ownName && !owners[i]) return new Cell(fn);
      const owner = owners[i] ?? (name in globalThis ? (globalThis as Variables) : undefined);
      if (!owner) return missingCell(() => this.miss(fn, name));
      const cells = this.byScope.get(owner) ?? new Map<string, Cell>();
      if (!cells.has(name)) cells.set(name, new Cell(owner[name]));
      this.byScope.set(owner, cells);
      return cells.get(name) as Cell;
    });
  }

  private miss(fn: Callable, name: string): never {
    if (name === 'this') this.closures.lacksReceiver = fn;
    return this.refuse(
      `\`${name}\` is out of its sight`,
      `Build with @optx/autodiff-plugin, or list it, as in autodiff(fn, { scope: () => [${name}] })`,
    );
  }
}
