// Finds methods by name, and describes them from their own declarations.
import type { HasDefinition } from '@optx/core';
import { ControlReader, type Definition, declarationOf, mustBe, unknownName } from '@optx/core/toolkit';
import type { MethodInfo, Solvers } from './types.js';

/** A method under the name by which it was asked for. */
export interface Entry {
  definition: Definition;
  controls: ControlReader;
}

const spelling = (name: string): string => name.toLowerCase().replace(/[-_. ]/g, '');

function entryOf(solver: HasDefinition, name?: string): Entry {
  const declared = declarationOf(solver);
  const definition = name && name !== declared.name ? { ...declared, name } : declared;
  return { definition, controls: new ControlReader(definition) };
}

/** A set of solvers by name. It does no work until it is asked. */
export class Registry {
  private readonly entries = new Map<string, Entry>();

  /** `packages` maps each package's name to its solvers; the name '' stands for an unknown one. */
  constructor(
    private readonly packages: Readonly<Record<string, Solvers>>,
    /** The method when none is named. */
    readonly preferred: string,
  ) {}

  /** The listed names, each with its solver. */
  listed(): Solvers {
    return Object.assign({}, ...Object.values(this.packages));
  }

  /** The method of this name in any letter case, or of this alias, if there is one. */
  find(name: string): Entry | undefined {
    if (this.entries.has(name)) return this.entries.get(name);
    const listed = Object.entries(this.listed());
    const aliases = listed.flatMap(([, solver]) =>
      (declarationOf(solver).aliases ?? []).map((alias) => [alias, solver] as const),
    );
    const match = [...listed, ...aliases].find(([known]) => spelling(known) === spelling(name));
    if (!match) return undefined;
    const entry = entryOf(match[1], match[0]);
    this.entries.set(name, entry);
    return entry;
  }

  /** The method that the user means, or an error that names the nearest one. */
  resolve(method: unknown): Entry {
    const given = method ?? this.preferred;
    if (typeof given === 'string')
      return this.find(given) ?? unknownName('unknown-method', 'method', given, Object.keys(this.listed()));
    if (typeof given !== 'function')
      mustBe('invalid-argument', 'method', 'one name or one solver (opm takes several)', given);
    return entryOf(given as unknown as HasDefinition);
  }

  /** One description for each distinct solver. */
  describe(): MethodInfo[] {
    return Object.entries(this.packages).flatMap(([home, solvers]) =>
      [...new Set(Object.values(solvers))].map((solver) => {
        const {
          name,
          aliases = [],
          family,
          uses,
          bounds,
          constraints = false,
          maxSize = Infinity,
          controls,
        } = declarationOf(solver);
        return {
          name,
          aliases: [...aliases],
          class: family,
          package: home || null,
          uses,
          bounds,
          constraints,
          maxSize,
          controls: Object.keys(controls),
        };
      }),
    );
  }
}
