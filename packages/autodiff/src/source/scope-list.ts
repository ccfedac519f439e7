// Reads the option `scope`. The names come from its text, which a bundler or a minifier changes with the rest.
import { mustBe } from '@optx/core/toolkit';
import { parseFunction } from '../rewrite/parse.js';
import type { Node } from '../rewrite/syntax.js';
import { STAND_IN } from '../template.js';

type Fields = Record<string, unknown>;

/** The expression that a function returns, if that is all it does. */
function returnedBy({ body }: Node): Node | undefined {
  return body.type === 'BlockStatement'
    ? body.body.find(({ type }: Node) => type === 'ReturnStatement')?.argument
    : body;
}

/** The step from a function to what it returns. */
const RESULT = '()';

/**
 * The variable that an expression begins with, and the steps from it. A bundler turns an imported name into such
 * a path: `lib.data`, `lib["default"]`, or `lib_default()` for a CommonJS module.
 */
function pathOf(node: Node | null): string[] | undefined {
  if (node?.type === 'Identifier') return [node.name];
  if (node?.type === 'ThisExpression') return ['this'];
  if (node?.type === 'SequenceExpression') return pathOf(node.expressions.at(-1));
  const isCall = node?.type === 'CallExpression' && !node.arguments.length;
  if (!isCall && node?.type !== 'MemberExpression') return undefined;
  const step = isCall ? RESULT : node.computed ? node.property.value : node.property.name;
  const before = pathOf(isCall ? node.callee : node.object);
  return before && step !== undefined ? [...before, String(step)] : undefined;
}

/** Gives `value` its place at the end of a path. What lies on the way is made up, unless it was listed itself. */
function assign(variables: Fields, path: string[], value: unknown, madeUp: Set<unknown>): void {
  let owner = variables;
  for (const [i, step] of path.slice(0, -1).entries()) {
    if (!Object.hasOwn(owner, step)) {
      const standIn: Fields =
        path[i + 1] === RESULT ? (Object.assign(() => standIn[RESULT], { [STAND_IN]: true }) as never) : {};
      madeUp.add(standIn);
      owner[step] = standIn;
    }
    if (!madeUp.has(owner[step])) return;
    owner = owner[step] as Fields;
  }
  owner[path[path.length - 1]] = value;
}

/** The expressions in `() => [a, b]`. It throws for anything else. */
export function listedIn(scope: unknown): (Node | null)[] {
  const source = typeof scope === 'function' ? Function.prototype.toString.call(scope) : undefined;
  const list =
    source && !source.includes('[native code]') ? returnedBy(parseFunction(source).tree) : undefined;
  if (
    list?.type !== 'ArrayExpression' ||
    list.elements.some((each: Node | null) => each?.type === 'SpreadElement')
  )
    mustBe('invalid-argument', 'scope', 'a function that lists variables, as in () => [data, helper]', scope);
  return list.elements;
}

/** The variables that `scope` lists. */
export function readScopeList(scope: () => unknown): Fields {
  const paths = listedIn(scope).map(pathOf);
  const variables = Object.create(null);
  const madeUp = new Set<unknown>();
  for (const [i, value] of (scope() as unknown[]).entries()) {
    const path = paths[i];
    if (path) assign(variables, path, value, madeUp);
  }
  return variables;
}
