// Finds the branches whose two sides are plain arithmetic. Both sides of those can be recorded, so that the
// tape need not be made again each time that the branch flips.
import type { Node } from './syntax.js';

const isMathCall = ({ callee }: Node): boolean =>
  callee.type === 'MemberExpression' && callee.object.name === 'Math' && callee.property.name !== 'random';

/** Whether evaluating an expression changes nothing. */
function isPure(node: Node): boolean {
  switch (node.type) {
    case 'Identifier':
    case 'Literal':
    case 'ThisExpression':
      return true;
    case 'MemberExpression':
      return isPure(node.object) && (!node.computed || isPure(node.property));
    case 'UnaryExpression':
      return node.operator !== 'delete' && isPure(node.argument);
    case 'BinaryExpression':
      return isPure(node.left) && isPure(node.right);
    case 'ConditionalExpression':
      return [node.test, node.consequent, node.alternate].every(isPure);
    case 'CallExpression':
      return isMathCall(node) && node.arguments.every(isPure);
    default:
      return false;
  }
}

/** Whether a conditional expression compares two numbers and has pure sides. */
export const isSelection = ({ test, consequent, alternate }: Node): boolean =>
  test.type === 'BinaryExpression' &&
  /^[<>]=?$/.test(test.operator) &&
  isPure(consequent) &&
  isPure(alternate);

const only = (node: Node | null | undefined): Node | undefined =>
  node?.type === 'BlockStatement' && node.body.length === 1 ? only(node.body[0]) : (node ?? undefined);

function selection(test: Node, consequent: Node | null, alternate: Node | null): Node | undefined {
  const node = {
    type: 'ConditionalExpression',
    test,
    consequent,
    alternate,
    start: test.start,
    end: test.end,
  };
  return consequent && alternate && isSelection(node) ? node : undefined;
}

/** The variable that a statement assigns, as its assignment. */
function assignmentIn(statement: Node | undefined): Node | undefined {
  const node = statement?.type === 'ExpressionStatement' ? statement.expression : undefined;
  const isPlain = node?.type === 'AssignmentExpression' && /^[-+*]?=$/.test(node.operator);
  return isPlain && node.left.type === 'Identifier' ? node : undefined;
}

/** An `if` that returns or assigns one of two pure values, as a statement with a selection. `next` follows it. */
export function asSelection(statement: Node, next?: Node): Node {
  if (statement.type !== 'IfStatement') return statement;
  const { test, alternate } = statement;
  const yes = only(statement.consequent) as Node;
  const no = alternate ? asSelection(only(alternate) as Node, next) : undefined;
  if (yes.type === 'ReturnStatement') {
    const otherwise = no ?? next;
    const argument =
      otherwise?.type === 'ReturnStatement' && selection(test, yes.argument, otherwise.argument);
    return argument ? { ...yes, argument } : statement;
  }
  const first = assignmentIn(yes);
  if (!first) return statement;
  const { left, operator } = first;
  const unchanged = operator === '=' ? left : { type: 'Literal', value: operator === '*=' ? 1 : 0 };
  const second = no ? assignmentIn(no) : { left, operator, right: unchanged };
  const isSameTarget = second?.left.name === left.name && second?.operator === operator;
  const right = isSameTarget && selection(test, first.right, second?.right);
  return right ? { ...yes, expression: { ...first, right } } : statement;
}

/** The statements of a block, with each such `if` replaced. */
export function withSelections(statements: Node[]): Node[] {
  const changed = [...statements];
  for (let i = changed.length - 1; i >= 0; i--) changed[i] = asSelection(changed[i], changed[i + 1]);
  return changed;
}
