// Destructuring reads getters, iterators and typed arrays behind the runtime's back. So what a pattern takes
// apart first goes through `view`, which is told the pattern's shape.
import { PREFIX } from '../template.js';
import { block, js, type Node, quote } from './syntax.js';

export const isPattern = ({ type }: Node): boolean => type === 'ArrayPattern' || type === 'ObjectPattern';

/** A list for an array pattern and a record for an object pattern, with the shapes of the patterns within. */
function shapeOf(pattern: Node | null): string {
  if (pattern?.type === 'AssignmentPattern') return shapeOf(pattern.left);
  if (pattern?.type === 'ArrayPattern')
    return `[${pattern.elements.some((each: Node) => shapeOf(each) !== '0') ? pattern.elements.map(shapeOf) : ''}]`;
  if (pattern?.type !== 'ObjectPattern') return '0';
  const nested = pattern.properties.filter(
    (each: Node) => each.key && !each.computed && shapeOf(each.value) !== '0',
  );
  return `{${nested.map(({ key, value }: Node) => `${quote(String(key.name ?? key.value))}: ${shapeOf(value)}`)}}`;
}

/** `value`, fit for `pattern` to take apart. */
export const viewed = (pattern: Node, value: Node): Node =>
  isPattern(pattern) ? js`$r.view(${value}, ${shapeOf(pattern)})` : value;

const declaration = (kind: string, id: Node, init: Node | null): Node => ({
  type: 'VariableDeclaration',
  kind,
  declarations: [{ type: 'VariableDeclarator', id, init }],
});

/** A name that the rewriting leaves alone. */
const temporary = (name: string): Node => ({ type: 'Identifier', name: PREFIX + name });

/** The same function with a block for its body, and with its patterns moved there from the parameters. */
export function withPlainParameters(node: Node): Node {
  const statements = node.expression ? [{ type: 'ReturnStatement', argument: node.body }] : node.body.body;
  const from = node.params.findIndex((param: Node) => isPattern(param.left ?? param));
  const moved: Node[] = [];
  const params = node.params.map((param: Node, i: number) => {
    if (from < 0 || i < from || param.type === 'RestElement') return param;
    const given = temporary(`p${i}`);
    if (param.type !== 'AssignmentPattern') {
      moved.push(declaration('var', param, given));
      return given;
    }
    const test = js`${given} === undefined`;
    moved.push(
      declaration('var', param.left, {
        type: 'ConditionalExpression',
        test,
        consequent: param.right,
        alternate: given,
      }),
    );
    return { ...param, left: given, right: js`undefined` };
  });
  // In a block of its own, the body cannot hide a name that a default value uses.
  return {
    ...node,
    params,
    expression: false,
    body: block(moved.length ? [...moved, block(statements)] : statements),
  };
}

/** The same `for … of` or `for … in`, with a pattern or a property in its head moved into its body. */
export function withPlainHead(loop: Node): Node {
  const { left, body } = loop;
  const isDeclared = left.type === 'VariableDeclaration';
  if (isDeclared && !isPattern(left.declarations[0].id)) return loop;
  const item = temporary('item');
  const take = isDeclared
    ? declaration(left.kind, left.declarations[0].id, item)
    : {
        type: 'ExpressionStatement',
        expression: { type: 'AssignmentExpression', operator: '=', left, right: item },
      };
  return { ...loop, left: declaration('const', item, null), body: block([take, body]) };
}
