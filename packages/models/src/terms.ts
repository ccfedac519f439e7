// A sum of terms over one flat list of parameters.
import type { Term } from './term.js';

/** Numbers the names that occur more than once, from 1. */
function distinct(names: string[]): string[] {
  const taken = new Set(names);
  return names.map((name) => {
    if (names.indexOf(name) === names.lastIndexOf(name)) return name;
    const stem = /\d$/.test(name) ? `${name}_` : name;
    let number = 1;
    while (taken.has(stem + number)) number++;
    taken.add(stem + number);
    return stem + number;
  });
}

/** The terms of a model. Their parameters come as one list for each term. */
export class Terms {
  /** The terms in use. A second way to move the curve up and down could not be told from the first, so it is dropped. */
  readonly list: readonly Term[];
  readonly names: string[];

  constructor(readonly given: readonly Term[]) {
    const kept = given.some(({ level }) => level === 'own')
      ? -1
      : given.map(({ level }) => level).lastIndexOf('spare');
    this.list = given.filter(({ level }, k) => level !== 'spare' || k === kept);
    this.names = distinct(this.list.flatMap(({ names }) => names));
  }

  /** A flat list, cut into one for each term. */
  split<T>(flat: readonly T[]): T[][] {
    let end = 0;
    return this.list.map(({ names }) => {
      end += names.length;
      return flat.slice(end - names.length, end);
    });
  }

  /** A flat list as a record. */
  record(flat: readonly number[]): Record<string, number> {
    return Object.fromEntries(this.names.map((name, j) => [name, flat[j]]));
  }

  /** The formula. */
  text(origin: number): string {
    const names = this.split(this.names);
    const shifted = origin ? `(x ${origin < 0 ? '+' : '-'} ${Math.abs(origin)})` : 'x';
    return this.list.map((term, k) => term.text(names[k], term.reach ? shifted : 'x')).join(' + ');
  }

  /** The height. */
  at(x: number, parts: readonly number[][], origin: number): number {
    const { list } = this;
    let sum = 0;
    for (let k = 0; k < list.length; k++) sum += list[k].at(list[k].reach ? x - origin : x, parts[k]);
    return sum;
  }

  /** The derivatives, flat. */
  slopes(x: number, parts: readonly number[][], origin: number): number[] {
    const all: number[] = [];
    for (const [k, term] of this.list.entries())
      all.push(...term.slopes(term.reach ? x - origin : x, parts[k]));
    return all;
  }
}
