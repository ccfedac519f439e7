// A class from outside must not be copied whole: its instances would get another prototype, and its statics
// a second life. Only its construction is, as a function that makes an instance of the class itself.
import { block, isFunction, isLabel, js, mapChildren, type Node, quote } from './syntax.js';

const THIS: Node = { type: 'ThisExpression' };

/** A step that the rewriting turns into a call of the runtime's method `name`. */
const runtimeCall = (name: string, args: Node[]): Node => ({ type: 'RuntimeCall', name, args });

const statement = (expression: Node): Node => ({ type: 'ExpressionStatement', expression });

/** Gives the new instance one field or private method. */
function define({ key, computed, kind, value }: Node): Node {
  const isPrivate = key.type === 'PrivateIdentifier';
  const name = computed ? key : js`${quote(isPrivate ? `#${key.name}` : String(key.name ?? key.value))}`;
  const slot = js`${quote(kind === 'get' || kind === 'set' ? kind : 'value')}`;
  const place = isPrivate ? js`$r.privateName(${name}, $self)` : name;
  return statement(
    runtimeCall(isPrivate ? 'definePrivate' : 'define', [THIS, place, slot, value ?? js`undefined`]),
  );
}

/** Replaces `this`, `arguments`, `new.target` and `super(…)` wherever they are the constructor's own. */
function inConstructor(node: Node): Node {
  if (node.type === 'ClassBody' || (isFunction(node) && node.type !== 'ArrowFunctionExpression')) return node;
  if (node.type === 'ThisExpression') return js`$this`;
  if (node.type === 'Identifier' && node.name === 'arguments') return js`$args`;
  if (node.type === 'MetaProperty' && node.meta.name === 'new') return js`$target`;
  if (node.type === 'Super') return { ...node, receiver: js`$this` };
  const changed = mapChildren(node, (child, field) => (isLabel(node, field) ? child : inConstructor(child)));
  if (node.callee?.type !== 'Super') return changed;
  const args = { type: 'ArrayExpression', elements: changed.arguments };
  return runtimeCall('inherit', [js`$self`, args, js`$target`, js`$begin`]);
}

export const arrow = (params: Node[], body: Node): Node => ({
  type: 'ArrowFunctionExpression',
  params,
  body,
  expression: body.type !== 'BlockStatement',
});

/** `(target, args) => instance`, for a class. */
export function constructionOf({ superClass, body }: Node): Node {
  const members: Node[] = body.body.filter((member: Node) => !member.static && member.key);
  const privateMethods = members.filter(
    ({ type, key }) => type === 'MethodDefinition' && key.type === 'PrivateIdentifier',
  );
  const fields = members.filter(({ type }) => type === 'PropertyDefinition');
  const definitions = [...privateMethods, ...fields].map(define).map(inConstructor);
  const written = members.find(({ kind }) => kind === 'constructor')?.value;
  const construct = written
    ? inConstructor(arrow(written.params, written.body))
    : js`(...$all) => ${superClass ? js`$r.inherit($self, $all, $target, $begin)` : 'undefined'}`;
  const named = (name: Node, init: Node): Node => ({
    type: 'VariableDeclaration',
    kind: 'const',
    declarations: [{ type: 'VariableDeclarator', id: name, init }],
  });
  return arrow(
    [js`$target`, js`$args`],
    block([
      js`let $this;`,
      named(js`$begin`, arrow([js`$made`], block([js`$this = $made;`, ...definitions]))),
      named(js`$construct`, construct),
      js`${superClass ? '' : js`$begin(Object.create($target.prototype));`}`,
      js`const $given = $construct(...$args);`,
      js`return Object($given) === $given ? $given : $this;`,
    ]),
  );
}
