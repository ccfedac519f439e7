// Reads what `toString` gives for a function.
import { mustBe } from '@optx/core/toolkit';
import { parse } from 'acorn';
import type { Node } from './syntax.js';

const OPTIONS = { ecmaVersion: 'latest', checkPrivateFields: false, allowSuperOutsideMethod: true } as const;

const parseExpression = (text: string): Node => (parse(text, OPTIONS).body[0] as Node).expression;

/** The tree of a function, a class or a method, and the text into which its positions point. */
export function parseFunction(source: string): { tree: Node; text: string } {
  try {
    const text = `(${source})`;
    return { tree: parseExpression(text), text };
  } catch {
    // A method is no expression by itself. Its own name, which may be private, does not matter.
    const text = `({${source.replace(/^((?:async|get|set)\s+|\*\s*)*#/, '$1')}})`;
    return { tree: parseExpression(text).properties[0].value, text };
  }
}

/** The expression that a function returns, if that is all it does. */
function returnedBy({ body }: Node): Node | undefined {
  return body.type === 'BlockStatement'
    ? body.body.find(({ type }: Node) => type === 'ReturnStatement')?.argument
    : body;
}

/** Gives `value` to the variable, or to the path of properties, that an expression names. */
function assign(variables: Record<string, unknown>, expression: Node | null, value: unknown): void {
  if (expression?.type === 'Identifier') variables[expression.name] = value;
  else if (expression?.type === 'ThisExpression') variables.this = value;
  else if (
    expression?.type === 'MemberExpression' &&
    expression.object.type === 'Identifier' &&
    !expression.computed
  ) {
    // A bundler has turned an imported name into a property of its module.
    const { object, property } = expression;
    variables[object.name] ??= {};
    const module = variables[object.name] as Record<string, unknown>;
    if (module[property.name] !== value) module[property.name] = value;
  }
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

/** The variables that `scope` lists. Their names come from its text, which a minifier changes with the rest. */
export function readScopeList(scope: () => unknown): Record<string, unknown> {
  const expressions = listedIn(scope);
  const variables = Object.create(null);
  for (const [i, value] of (scope() as unknown[]).entries()) assign(variables, expressions[i], value);
  return variables;
}
