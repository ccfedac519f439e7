// Text to a list of steps. Acorn reads the text, and only arithmetic is taken from its tree: nothing is run as code.
import { OptxError } from '@optx/core';
import { unknownName } from '@optx/core/toolkit';
import { type AnyNode, Parser } from 'acorn';
import { type Operation, operations } from './functions.js';

/** One value of a formula. Operands are the places of earlier steps, and `from` and `to` mark a name in the text. */
export type Step =
  | { kind: 'number'; value: number }
  | { kind: 'name'; name: string; from: number; to: number }
  | { kind: 'operation'; name: string; operation: Operation; operands: number[] };

// Characters on each side of a fault that its message shows.
const SHOWN = 35;

type Reader = new (...args: unknown[]) => { parseMaybeUnary(...args: unknown[]): unknown };

/** JavaScript refuses `-x ** 2` as ambiguous. This reads it as mathematics does: the power first. */
const withPowersFirst = (base: typeof Parser): typeof Parser =>
  class extends (base as unknown as Reader) {
    override parseMaybeUnary(errors: unknown, _followsSign: unknown, ...rest: unknown[]): unknown {
      return super.parseMaybeUnary(errors, false, ...rest);
    }
  } as unknown as typeof Parser;

/** Throws for a fault at this index of the text, and draws a mark under it. */
export function refuseAt(text: string, index: number, fault: string): never {
  const from = Math.max(0, index - SHOWN);
  const shown = text.slice(from, index + SHOWN).replace(/[\s\p{Cc}]/gu, ' ');
  const message = `${fault} See character ${index + 1} of the formula:\n${shown}\n${' '.repeat(index - from)}^`;
  throw Object.assign(new OptxError('invalid-formula', message), { position: index });
}

function explain(text: string, index: number): string {
  const [before, rest] = [text.slice(0, index).trimEnd(), text.slice(index)];
  const open = before.split('(').length - before.split(')').length;
  if (!rest.trim())
    return open > 0 && /[\w.)]$/.test(before) ? 'A ")" is missing.' : 'The formula ends too soon.';
  if (rest[0] === ')' && open <= 0) return 'This ")" closes nothing.';
  if (/[\p{L}\d.)]$/u.test(before) && /^[\p{L}\d(]/u.test(rest))
    return 'An operator is missing; write * to multiply.';
  return `${JSON.stringify(rest[0])} does not belong here.`;
}

/** The steps of a formula, each after its operands. */
export function parse(text: string): Step[] {
  const source = text.replaceAll('^', '**');
  const places = [...text.split(''), ''].flatMap((character, i) => (character === '^' ? [i, i] : [i]));
  const refuse = (at: number, fault?: string): never =>
    refuseAt(text, places[at], fault ?? explain(text, places[at]));
  const known = operations();
  const steps: Step[] = [];
  const add = (step: Step): number => steps.push(step) - 1;
  const apply = (name: string, operands: number[]): number =>
    add({ kind: 'operation', name, operation: known.get(name) as Operation, operands });

  function readCall(node: AnyNode & { type: 'CallExpression' }): number {
    const { callee } = node;
    const name = source.slice(callee.start, callee.end).replace(/^Math\./, '');
    const count = known.get(name)?.slopes.length;
    if (!count && (name.length < 2 || !/^\w+$/.test(name)))
      refuse(callee.end, 'An operator is missing; write * to multiply.');
    const letters = (word: string): string => [...word].sort().join('');
    const swapped = !count && [...known.keys()].find((key) => letters(key) === letters(name));
    if (swapped) refuse(node.start, `Unknown function "${name}". Did you mean "${swapped}"?`);
    try {
      if (!count)
        unknownName(
          'invalid-formula',
          'function',
          name,
          [...known.keys()].filter((key) => /\w/.test(key)),
        );
    } catch (error) {
      refuse(node.start, (error as Error).message);
    }
    if (node.arguments.length !== count)
      refuse(node.start, `${name} takes ${count === 1 ? 'one argument' : 'two arguments'}.`);
    return apply(name, node.arguments.map(read));
  }

  function read(node: AnyNode): number {
    const written = source.slice(node.start, node.end);
    if (/^(pi|PI|π|Math\.PI)$/.test(written)) return add({ kind: 'number', value: Math.PI });
    if (node.type === 'ParenthesizedExpression') return read(node.expression);
    if (node.type === 'CallExpression') return readCall(node);
    // JavaScript reads 010 as an octal number.
    if (node.type === 'Literal' && typeof node.value === 'number')
      return add({ kind: 'number', value: /^0\d/.test(written) ? Number(written) : node.value });
    if (node.type === 'Identifier') {
      if (known.has(node.name) && !/^(min|max)$/.test(node.name))
        refuse(node.start, `${node.name} is a function; write ${node.name}(…).`);
      if (node.name in Object.prototype) refuse(node.start, `A parameter cannot be called ${node.name}.`);
      return add({ kind: 'name', name: node.name, from: places[node.start], to: places[node.end] });
    }
    if (node.type === 'UnaryExpression' && /^[+-]$/.test(node.operator))
      return apply('*', [
        add({ kind: 'number', value: node.operator === '-' ? -1 : 1 }),
        read(node.argument),
      ]);
    if (node.type === 'BinaryExpression' && known.has(node.operator)) {
      const isEuler = node.operator === '**' && node.left.type === 'Identifier' && node.left.name === 'e';
      return isEuler
        ? apply('exp', [read(node.right)])
        : apply(node.operator, [read(node.left), read(node.right)]);
    }
    if (node.type === 'SequenceExpression')
      refuse(node.expressions[0].end, 'A comma does not belong here; decimals take a point.');
    const at = 'left' in node ? node.left.end + source.slice(node.left.end).search(/\S/) : node.start;
    return refuse(at, 'A formula holds only numbers, names, functions and + - * / ^.');
  }

  let tree: AnyNode;
  try {
    const onComment = (_block: boolean, _text: string, start: number): never => refuse(start + 1);
    tree = Parser.extend(withPowersFirst).parseExpressionAt(source, 0, {
      ecmaVersion: 2020,
      preserveParens: true,
      onComment,
    });
  } catch (error) {
    if (error instanceof RangeError) return refuse(0, 'The formula has too many brackets.');
    if (!(error instanceof SyntaxError)) throw error;
    return refuse(Math.min((error as SyntaxError & { pos: number }).pos, source.length));
  }
  const extra = source.slice(tree.end).search(/\S/);
  if (extra >= 0) refuse(tree.end + extra);
  read(tree);
  return steps;
}
