// One curve for several data sets. A parameter that they do not share becomes a record with a value for each label.
import { OptxError } from '@optx/core';
import { isRecord, type Layout, layoutOf, mustBe, unknownName } from '@optx/core/toolkit';
import type { Settings } from './budget.js';

type Tree = Record<string, unknown>;

/** The groups of a fit, which are known by their places among `labels`. */
export class Grouping {
  /** The parameters of which each group has its own. */
  private readonly own: string[];
  /** The start, with a value for each group. */
  readonly start: Tree;
  /** The shape of the parameters as the model gets them. */
  readonly layout: Layout;

  constructor(
    par: unknown,
    readonly labels: string[],
    shared: unknown,
  ) {
    if (!isRecord(par))
      mustBe('invalid-par', 'With groups, par', 'a record, so that shared can name its parts', par);
    if (!Array.isArray(shared)) mustBe('invalid-argument', 'shared', 'an array of names', shared);
    const keys = Object.keys(par);
    for (const key of shared)
      if (!keys.includes(key)) unknownName('invalid-argument', 'name in shared:', String(key), keys);
    this.own = keys.filter((key) => !shared.includes(key));
    this.start = this.spread(par) as Tree;
    this.layout = layoutOf(this.parOf(this.start, 0));
  }

  /** A setting in the shape of the model's parameters, repeated for each group unless it names them already. */
  spread(setting: unknown): unknown {
    if (!isRecord(setting)) return setting;
    const { labels } = this;
    const spread = { ...setting };
    for (const key of this.own) {
      const value = setting[key];
      const namesGroups = isRecord(value) && Object.keys(value).some((label) => labels.includes(label));
      if (value === undefined) continue;
      const each = labels.map((label) => [label, namesGroups ? value[label] : value]);
      spread[key] = { ...(namesGroups && value), ...Object.fromEntries(each) };
    }
    return spread;
  }

  /** The parameters of one group. */
  parOf(p: unknown, group: number): Tree {
    const own = { ...(p as Record<string, Tree>) } as Tree;
    for (const key of this.own) own[key] = (own[key] as Tree)[this.labels[group]];
    return own;
  }
}

/** The grouping that the options ask for, if any. `labels` are those of the rows that count. */
export function readGrouping(
  par: unknown,
  labels: string[] | undefined,
  { shared }: Settings,
): Grouping | undefined {
  if (labels) return new Grouping(par, labels, shared ?? []);
  if ((shared ?? null) !== null)
    throw new OptxError('invalid-argument', 'shared needs groups: give a label for each row.');
  return undefined;
}
