// Validates and describes the two things that an Optimizer can run.
import type { HasDefinition } from '@optx/core';
import { checkedRecord, declarationOf } from '@optx/core/toolkit';
import type { Definition, Entry, OptimizerSummary, SolverEntry, Support } from './optimizer-types.js';
import { checked, checkedDirection, checkedNames } from './validate.js';

const DEFINITION_FIELDS = [
  'algorithm',
  'outValue',
  'outParameter',
  'outConverged',
  'outDerivatives',
  'direction',
  'supports',
  'tags',
  'label',
];

export const isSolverEntry = (entry: Entry): entry is SolverEntry => 'solver' in entry;

/** A frozen copy of a definition, with its defaults. */
export function readDefinition(given: Definition): Required<Definition> {
  const {
    algorithm,
    outConverged,
    outDerivatives = ['gradient', 'hessian'],
  } = checkedRecord('definition', given, DEFINITION_FIELDS);
  return Object.freeze({
    algorithm: checked('algorithm', 'function', algorithm),
    outValue: checked('outValue', 'string', given.outValue),
    outParameter: checked('outParameter', 'string', given.outParameter),
    outConverged: outConverged && checked('outConverged', 'function', outConverged),
    outDerivatives: checkedNames('outDerivatives', outDerivatives),
    direction: checkedDirection(given.direction),
    supports: checkedNames<Support>('supports', given.supports ?? [], ['bounds', 'gradient', 'hessian']),
    tags: checkedNames('tags', given.tags ?? []),
    label: checked('label', 'string', given.label ?? (algorithm.name || 'custom')),
  }) as Required<Definition>;
}

/** A solver or an entry, as a validated and frozen entry. */
export function readEntry(given: HasDefinition | Entry): Entry {
  if (typeof given === 'function') return Object.freeze({ label: declarationOf(given).name, solver: given });
  const entry = checkedRecord('The optimizer', given) as Entry;
  if (!isSolverEntry(entry)) return readDefinition(entry);
  declarationOf(entry.solver);
  return Object.freeze({ ...entry });
}

type Description = Pick<OptimizerSummary, 'method' | 'direction' | 'supports' | 'tags' | 'controls'>;

const namesThatHold = <N extends string>(facts: Record<N, unknown>): N[] =>
  (Object.keys(facts) as N[]).filter((name) => facts[name]);

/** What an entry can do, from its own declarations. */
export function describe(entry: Entry): Description {
  if (!isSolverEntry(entry)) {
    const { direction, supports = [], tags = [] } = entry;
    const bounds = supports.includes('bounds');
    const derived = namesThatHold({ unconstrained: !bounds, constrained: bounds });
    return {
      method: 'custom',
      direction,
      supports: [...supports],
      tags: [...new Set([...derived, ...tags])],
      controls: [],
    };
  }
  const { name, family, uses, constraints, controls } = declarationOf(entry.solver);
  const bounded = declarationOf(entry.boundedSolver ?? entry.solver);
  const derived = namesThatHold({
    unconstrained: !bounded.bounds,
    constrained: bounded.bounds,
    'nonlinear constraints': constraints,
    'derivative-free': uses === 'values',
    'Newton-type': family === 'Newton' || family === 'quasi-Newton',
  });
  return {
    method: name,
    direction: 'min',
    supports: namesThatHold({
      bounds: bounded.bounds,
      gradient: bounded.uses !== 'values',
      hessian: uses !== 'values',
    }),
    tags: [...derived, family],
    controls: Object.keys(controls),
  };
}
