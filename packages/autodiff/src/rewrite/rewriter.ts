// Rewrites a function so that it can run on traced numbers. Operators become calls of `$n`, the arithmetic.
// Calls, reads and writes go through `$r`, the runtime. Each variable from outside becomes a cell.
// `$r.held` keeps a value that is needed twice; it is always read before anything else can run.
import { PREFIX } from '../template.js';
import { bindingsOf } from './bindings.js';
import { isPattern, viewed, withPlainHead, withPlainParameters } from './patterns.js';
import { asSelection, isSelection, withSelections } from './selection.js';
import { block, isFunction, isLabel, js, mapChildren, type Node, quote } from './syntax.js';

const METHODS: Readonly<Record<string, string>> = {
  '-': 'subtract',
  '*': 'multiply',
  '/': 'divide',
  '%': 'remainder',
  '**': 'power',
  '<': 'less',
  '<=': 'atMost',
  '>': 'greater',
  '>=': 'atLeast',
  '===': 'same',
  '==': 'looselySame',
};

const LONGEST_QUOTE = 60;

const isLink = ({ type }: Node): boolean => type === 'MemberExpression' || type === 'CallExpression';

export class Rewriter {
  /** The names that come from outside, `this` among them. Name i is in the cell `$c<i>`. */
  readonly free: string[] = [];
  private readonly scopes: string[][] = [];

  constructor(protected readonly text: string) {}

  readonly visit = (given: Node): Node => {
    if (given.type === 'Code') return given;
    const kept = this.forBundler(given);
    if (kept) return js`(${kept})`;
    let node = asSelection(given);
    if (isFunction(node)) node = withPlainParameters(node);
    if (node.type === 'ForOfStatement' || node.type === 'ForInStatement') node = withPlainHead(node);
    if (node.type === 'BlockStatement') node = block(withSelections(node.body));
    this.scopes.push(bindingsOf(node));
    const rewritten = this.expression(node) ?? this.other(node);
    this.scopes.pop();
    return rewritten;
  };

  private expression(node: Node): Node | undefined {
    const { visit } = this;
    switch (node.type) {
      case 'Identifier':
        return this.isBound(node.name) ? node : this.outer(node.name);
      case 'ThisExpression':
        return this.isBound('this') ? node : this.outer('this');
      case 'BinaryExpression':
        if (node.left.type !== 'PrivateIdentifier')
          return this.binary(node.operator, visit(node.left), visit(node.right), node);
        return this.isBound(`#${node.left.name}`)
          ? js`(#${node.left.name} in ${visit(node.right)})`
          : js`(${quote(`#${node.left.name}`)} in $r.privates(${visit(node.right)}))`;
      case 'LogicalExpression':
        if (this.isSetting(node.left)) return js`((${node.left}) ${node.operator} (${visit(node.right)}))`;
        return this.logical(
          node.operator,
          js`($r.held = ${visit(node.left)})`,
          js`$r.held`,
          visit(node.right),
        );
      case 'UnaryExpression':
        return this.unary(node);
      case 'UpdateExpression': {
        const [first, again] = this.place(node.argument);
        const update = js`(${first} = $n.step(${again}, ${node.operator === '++' ? '1' : '-1'}))`;
        return node.prefix ? update : js`(${update}, $n.before)`;
      }
      case 'AssignmentExpression':
        return this.assignment(node);
      case 'ConditionalExpression': {
        const { test } = node;
        const [yes, no] = [visit(node.consequent), visit(node.alternate)];
        if (!isSelection(node)) return js`(${this.truthy(test)} ? ${yes} : ${no})`;
        return js`$n.select(${quote(METHODS[test.operator])}, ${visit(test.left)}, ${visit(test.right)}, () => (${yes}), () => (${no}))`;
      }
      case 'ChainExpression':
        return visit(node.expression);
      case 'MemberExpression':
      case 'CallExpression':
        return this.chain(node, (value) => value);
      case 'NewExpression':
        return js`$r.construct(${visit(node.callee)}, [${node.arguments.map(visit).map(iterated)}], ${this.site(node)})`;
      case 'TemplateLiteral':
        return {
          ...node,
          expressions: node.expressions.map((each: Node) => js`$n.text(${visit(each)}, ${this.site(node)})`),
        };
      case 'TaggedTemplateExpression': {
        const { quasis, expressions } = node.quasi;
        const [cooked, raw] = ['cooked', 'raw'].map((form) =>
          JSON.stringify(quasis.map(({ value }: Node) => value[form])),
        );
        const strings = js`({}).constructor.assign(${cooked}, { raw: ${raw} })`;
        return visit({
          ...node,
          type: 'CallExpression',
          callee: node.tag,
          arguments: [strings, ...expressions],
        });
      }
      case 'AwaitExpression':
        // What follows would run after the recording.
        return js`(await (${visit(node.argument)}, $r.never()))`;
      case 'RuntimeCall':
        return js`$r.${node.name}(${node.args.map(visit)})`;
      default:
        return undefined;
    }
  }

  /** Statements, and the expressions that keep their form. */
  private other(node: Node): Node {
    const changed = mapChildren(node, (child, field) => {
      if (isLabel(node, field)) return child;
      if (field === 'id' || field === 'param' || field === 'params') return this.target(child);
      if (field === 'test' && node.type !== 'SwitchCase') return this.truthy(child);
      const rewritten = this.visit(child);
      if (field === 'init' && node.id) return viewed(node.id, rewritten);
      if (field === 'discriminant' || field === 'test') return js`$n.pin(${rewritten})`;
      if (node.await && field === 'right') return js`[(${rewritten}, $r.never())]`;
      const isIterated = node.type === 'ForOfStatement' ? field === 'right' : node.delegate;
      return isIterated ? js`$r.iterable(${rewritten})` : rewritten;
    });
    if (node.type === 'ArrayExpression') changed.elements = changed.elements.map(iterated);
    if (node.type === 'Property') changed.shorthand = false;
    // Its prefix is also the mark by which the runtime knows a function that has been rewritten.
    const entry = node.generator ? js`if ($r.$over) return; $r.generators++;` : js`if ($r.$over) return;`;
    if (isFunction(node)) changed.body = block([entry, ...changed.body.body]);
    return changed;
  }

  /** A read of a name from outside. */
  protected outer(name: string): Node {
    return js`${this.cell(name)}.value`;
  }

  protected typeOfOuter(name: string): Node {
    return js`$n.typeOf(${this.cell(name)}.valueIfAny)`;
  }

  /** What stands for an expression that a bundler has yet to read, and that the usual rewriting would hide from it. */
  protected forBundler(_node: Node): Node | undefined {
    return undefined;
  }

  /** Whether a condition is a setting of the build, by which a bundler may drop a branch. */
  protected isSetting(_node: Node): boolean {
    return false;
  }

  private truthy(test: Node): Node {
    if (this.isSetting(test)) return js`(${test})`;
    if (test.type === 'LogicalExpression' && test.operator !== '??' && this.isSetting(test.left))
      return js`((${test.left}) ${test.operator} ${this.truthy(test.right)})`;
    return js`$n.truthy(${this.visit(test)})`;
  }

  protected isBound(name: string): boolean {
    return (
      name.startsWith(PREFIX) || name === 'undefined' || this.scopes.some((names) => names.includes(name))
    );
  }

  private cell(name: string): Node {
    if (!this.free.includes(name)) this.free.push(name);
    return js`$c${String(this.free.indexOf(name))}`;
  }

  /** The source of a node, to quote in a refusal. */
  protected site({ start, end }: Node): string {
    const source = this.text.slice(start, Math.min(end, start + 4 * LONGEST_QUOTE)).replace(/\s+/g, ' ');
    return quote(source.length > LONGEST_QUOTE ? `${source.slice(0, LONGEST_QUOTE)}…` : source);
  }

  private binary(operator: string, left: Node, right: Node, node: Node): Node {
    if (operator === '+') return js`$n.add(${left}, ${right}, ${this.site(node)})`;
    if (operator[0] === '!') return js`(!${this.binary(operator.replace('!', '='), left, right, node)})`;
    if (METHODS[operator]) return js`$n.${METHODS[operator]}(${left}, ${right})`;
    if (operator === 'in') return js`($n.pin(${left}) in (${right}))`;
    if (operator === 'instanceof') return js`($r.plain(${left}) instanceof (${right}))`;
    return js`($n.whole(${left}) ${operator} $n.whole(${right}))`;
  }

  private logical(operator: string, first: Node, again: Node, right: Node): Node {
    if (operator === '??') return js`(${first} ?? (${right}))`;
    return js`(${operator === '&&' ? '!' : ''}$n.truthy(${first}) ? ${again} : ${right})`;
  }

  private unary({ operator, argument }: Node): Node {
    if (operator === 'typeof' && argument.type === 'Identifier' && !this.isBound(argument.name))
      return this.typeOfOuter(argument.name);
    const member = argument.type === 'ChainExpression' ? argument.expression : argument;
    if (operator === 'delete' && member.type === 'MemberExpression')
      return js`$r.remove(${this.visit(member.object)}, ${this.key(member)})`;
    const operand = this.visit(argument);
    if (operator === '!') return js`(!$n.truthy(${operand}))`;
    if (operator === '~') return js`(~$n.whole(${operand}))`;
    const method = { '-': 'negate', '+': 'scalar', typeof: 'typeOf' }[operator as string];
    return method ? js`$n.${method}(${operand})` : js`(${operator} (${operand}))`;
  }

  private assignment(node: Node): Node {
    const { left } = node;
    const operator = node.operator.slice(0, -1);
    const right = this.visit(node.right);
    if (isPattern(left))
      return js`(($whole) => ((${this.target(left)} = ${viewed(left, js`$whole`)}), $whole))(${right})`;
    const [first, again] = this.place(left);
    if (!operator) return js`(${first} = ${right})`;
    if (['&&', '||', '??'].includes(operator))
      return this.logical(operator, first, again, js`(${again} = ${right})`);
    return js`(${first} = ${this.binary(operator, again, right, node)})`;
  }

  /** Something that can be assigned: as it is first written, and again without evaluating its parts twice. */
  private place(node: Node): [first: Node, again: Node] {
    if (node.type !== 'MemberExpression') {
      const isOuter = node.type === 'Identifier' && !this.isBound(node.name);
      const variable = isOuter ? js`${this.cell(node.name)}.value` : this.visit(node);
      return [variable, variable];
    }
    const object = node.object.type === 'Super' ? this.receiver(node.object) : this.visit(node.object);
    if (this.isOwnPrivate(node))
      return [js`($r.held = ${object}).#${node.property.name}`, js`$r.held.#${node.property.name}`];
    return [js`($r.held = $r.reference(${object}, ${this.key(node)})).value`, js`$r.held.value`];
  }

  /** What a declaration, a parameter or a pattern assigns to. */
  private target(node: Node): Node {
    if (node.type === 'Identifier' || node.type === 'MemberExpression') return this.place(node)[0];
    if (node.type === 'Code') return node;
    const changed = mapChildren(node, (child, field) => {
      if (isLabel(node, field)) return child;
      return field === 'right' || field === 'key' ? this.visit(child) : this.target(child);
    });
    return { ...changed, shorthand: false };
  }

  private isOwnPrivate({ property }: Node): boolean {
    return property.type === 'PrivateIdentifier' && this.isBound(`#${property.name}`);
  }

  private key({ property, computed }: Node): Node {
    if (computed) return this.visit(property);
    return property.type === 'PrivateIdentifier'
      ? js`$r.privateName(${quote(`#${property.name}`)}, $self)`
      : js`${quote(property.name)}`;
  }

  private receiver(parent: Node): Node {
    return parent.receiver ?? this.visit({ type: 'ThisExpression' });
  }

  /** The property that `member` names, of an object that has been rewritten already. */
  private read(object: Node, member: Node): Node {
    if (this.isOwnPrivate(member)) return js`(${object}).#${member.property.name}`;
    if (member.object.type !== 'Super') return js`$r.get(${object}, ${this.key(member)})`;
    return this.isBound('super')
      ? js`super[${this.key(member)}]`
      : js`$r.getSuper(${object}, ${this.key(member)}, $self)`;
  }

  /** A chain of reads and calls, followed by `rest`, which a `?.` in the chain skips too. */
  private chain(node: Node, rest: (value: Node) => Node): Node {
    if (node.type === 'Super') return rest(this.receiver(node));
    if (!isLink(node) || this.forBundler(node)) return rest(this.visit(node));
    const unlessNull = (link: Node, value: Node, then: (value: Node) => Node): Node =>
      link.optional ? js`(($r.held = ${value}) == null ? undefined : ${then(js`$r.held`)})` : then(value);
    if (node.type === 'MemberExpression')
      return this.chain(node.object, (value) =>
        unlessNull(node, value, (object) => rest(this.read(object, node))),
      );

    const { callee } = node;
    // The function itself has logged already, and a traced number cannot be printed.
    if (callee.object?.name === 'console' && !this.isBound('console')) return rest(js`undefined`);
    const args = js`[${node.arguments.map(this.visit).map(iterated)}]`;
    if (callee.type === 'Super') return rest(js`super(...${args})`);
    const call = (selfAndFunction: Node) =>
      rest(js`$r.call(${selfAndFunction}, ${args}, ${this.site(node)})`);
    if (callee.type !== 'MemberExpression' || this.forBundler(callee))
      return this.chain(callee, (value) => unlessNull(node, value, (fn) => call(js`undefined, ${fn}`)));
    return this.chain(callee.object, (value) =>
      unlessNull(callee, value, (object) => {
        const method = js`$r.held = ${object}, ${this.read(js`$r.held`, callee)}`;
        return node.optional
          ? js`(($r.held = [${method}])[1] == null ? undefined : ${call(js`...$r.held`)})`
          : call(method);
      }),
    );
  }
}

/** An element of an array or a list of arguments, with a spread going through the runtime. */
const iterated = (node: Node | null): Node | null =>
  node?.type === 'SpreadElement' ? js`...$r.iterable(${node.argument})` : node;
