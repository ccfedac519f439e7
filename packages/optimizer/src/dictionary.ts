// Optimizers by name.
import { type HasDefinition, OptxError } from '@optx/core';
import { declarationOf, unknownName } from '@optx/core/toolkit';
import { type AllSolvers, checksolver, solvers } from '@optx/optimr';
import { describe, readEntry } from './entry.js';
import { Optimizer as BareOptimizer } from './optimizer.js';
import type { Entry, OptimizerOptions, OptimizerSummary } from './optimizer-types.js';
import { checked } from './validate.js';

/** The keys of R's optimizeR. */
export type RKey = 'stats::nlm' | 'stats::nlminb' | 'stats::optim' | 'ucminf::ucminf' | 'lbfgsb3c::lbfgsb3c';

/** A key of the dictionary: one of R's, or a method's name in any letter case. */
export type OptimizerKey = RKey | keyof AllSolvers | (string & {});

const entryUnder = (key: string, given: HasDefinition | Entry): [string, Entry] => [
  key,
  Object.freeze({ ...readEntry(given), label: key }),
];

function builtInEntries(): Map<string, Entry> {
  const { nlm, nlminb, ucminf, lbfgsb3c, BFGS, CG, 'Nelder-Mead': nelderMead, 'L-BFGS-B': lbfgsb } = solvers;
  const methods = { 'Nelder-Mead': nelderMead, BFGS, CG, 'L-BFGS-B': lbfgsb };
  const fromR: Record<RKey, HasDefinition | Entry> = {
    'stats::nlm': nlm,
    'stats::nlminb': nlminb,
    'stats::optim': { label: 'optim', solver: nelderMead, boundedSolver: lbfgsb, methods },
    'ucminf::ucminf': ucminf,
    'lbfgsb3c::lbfgsb3c': lbfgsb3c,
  };
  return new Map(Object.entries({ ...fromR, ...solvers }).map(([key, given]) => entryUnder(key, given)));
}

/** A registry of optimizers, which never changes. */
export class OptimizerDictionary {
  /** Start from `optimizerDictionary`, and add to it by `with`. */
  constructor(private readonly entries: ReadonlyMap<string, Entry>) {}

  /** Every class by which `keys` can search. */
  tags(): string[] {
    return [...new Set([...this.entries.values()].flatMap((entry) => describe(entry).tags))];
  }

  /** All keys, or those in every one of these classes, such as `'constrained'` and `'direct search'`. */
  keys(...tags: (string | undefined)[]): string[] {
    const wanted = tags.filter((tag) => tag !== undefined);
    const known = this.tags();
    for (const tag of wanted)
      if (!known.includes(checked('tag', 'string', tag))) unknownName('invalid-argument', 'tag', tag, known);
    return [...this.entries]
      .filter(([, entry]) => wanted.every((tag) => describe(entry).tags.includes(tag)))
      .map(([key]) => key);
  }

  /** The entry under a key. */
  get(key: OptimizerKey): Readonly<Entry> {
    const found = this.entries.get(checked('key', 'string', key));
    if (found) return found;
    const name = checksolver(key);
    if (name === null) unknownName('unknown-method', 'optimizer', key, this.keys());
    const isListed = this.entries.has(name);
    const aliased = (): HasDefinition | undefined =>
      Object.values<HasDefinition>({ ...solvers }).find((solver) =>
        declarationOf(solver).aliases?.includes(name),
      );
    return isListed ? this.get(name) : entryUnder(name, aliased() as HasDefinition)[1];
  }

  /** A new Optimizer for a key. */
  create(key: OptimizerKey, options?: OptimizerOptions): Optimizer {
    return new Optimizer(this.get(key), options);
  }

  /** A new dictionary with one more entry: a definition or a solver. */
  with(key: string, definition: Entry | HasDefinition): OptimizerDictionary {
    if (checked('key', 'string', key) === 'custom' || this.entries.has(key))
      throw new OptxError('invalid-argument', `The key "${key}" is taken; choose another.`);
    return new OptimizerDictionary(new Map([...this.entries, entryUnder(key, definition)]));
  }

  /** What each optimizer, or each in these classes, is and can do. */
  summary(...tags: string[]): OptimizerSummary[] {
    return this.keys(...tags).map((key) => this.create(key).summary());
  }

  /** One line for each key, with its classes. */
  toString(): string {
    const width = Math.max(...this.keys().map((key) => key.length));
    return this.summary()
      .map(({ label, tags }) => `${label.padEnd(width)} ${tags.join(', ')}`)
      .join('\n');
  }
}

/** R's five optimizers and every optx method. */
export const optimizerDictionary: OptimizerDictionary = /* @__PURE__ */ new OptimizerDictionary(
  /* @__PURE__ */ builtInEntries(),
);

/** An algorithm behind one interface, with maximising, timing, a time limit, and errors kept in the result. */
export class Optimizer extends BareOptimizer {
  /** `which` is a key of the dictionary, a solver, an entry, or `'custom'`, which needs `definition` next. */
  constructor(which: OptimizerKey | 'custom' | HasDefinition | Entry, options?: OptimizerOptions) {
    const isKey = typeof which === 'string' && which !== 'custom';
    super(isKey ? optimizerDictionary.get(which) : (which as HasDefinition | Entry | 'custom'), options);
  }
}
