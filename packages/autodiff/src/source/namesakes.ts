// A subclass may reuse a private name, and a function's source does not say whose member it means.
import type { Callable } from '../template.js';
import { holds } from '../trace/natives.js';

const sourceOf = (fn: unknown): string => Function.prototype.toString.call(fn);

/** How many of the classes above the one that holds `user` have a private member of the same name. */
export function namesakesAbove(object: unknown, name: string, user: Callable): number {
  const classes: string[] = [];
  for (let from = Object.getPrototypeOf(object); from; from = Object.getPrototypeOf(from))
    if (Object.hasOwn(from, 'constructor')) classes.push(sourceOf(from.constructor));
  // Classes may well have a method with the same text, so identity comes first.
  let owner = Object.getPrototypeOf(object);
  let home = 0;
  for (; owner && !holds(owner, user); owner = Object.getPrototypeOf(owner))
    home += +Object.hasOwn(owner, 'constructor');
  if (!owner) home = classes.findIndex((source) => source.includes(sourceOf(user)));
  const mention = new RegExp(`${name.replaceAll('$', '\\$')}(?![\\w$])`);
  return home < 0 ? 0 : classes.slice(home + 1).filter((source) => mention.test(source)).length;
}
