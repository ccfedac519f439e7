// A copy that stands within its original sees the same variables, so it reads them as they are. Only those that
// it assigns to need a cell, through which the journal undoes the write.
import { Rewriter } from '../rewrite/rewriter.js';
import { js, type Node, print } from '../rewrite/syntax.js';

/** What a name from outside a function is: declared nowhere, a module's namespace, or any other variable. */
export type Meaning = 'global' | 'namespace' | 'variable';

const isDotted = (node: Node, name?: string): boolean =>
  node.type === 'MemberExpression' && !node.computed && (!name || node.property.name === name);

export class InPlaceRewriter extends Rewriter {
  /** The names from outside that the copy reads. */
  readonly reads = new Set<string>();

  constructor(
    text: string,
    private readonly meaningOf: (name: string) => Meaning,
    private readonly quotesCalls: boolean,
  ) {
    super(text);
  }

  /** The source of a maker of `copy`, which this rewriter has written. */
  makerOf(copy: Node): string {
    const cells = this.free.map(
      (name, i) => js`$c${String(i)} = $r.variable(() => ${name}, ($value) => ${name} = $value)`,
    );
    return print(js`(${[js`$r, $n, $self`, ...cells]}) => (${copy})`);
  }

  protected override outer(name: string): Node {
    this.reads.add(name);
    return js`${name}`;
  }

  protected override typeOfOuter(name: string): Node {
    return this.meaningOf(name) === 'global' ? js`(typeof ${name})` : js`$n.typeOf(${this.outer(name)})`;
  }

  protected override forBundler(node: Node): Node | undefined {
    // The module would arrive after the recording.
    if (node.type === 'ImportExpression') return js`$r.never()`;
    // As it was written, since a comment in it may instruct the bundler.
    if (this.isRequire(node)) return js`${this.text.slice(node.start, node.end)}`;
    if (this.isLoader(node)) return js`undefined`;
    if (node.type !== 'MemberExpression') return undefined;
    // A namespace that is handed on whole keeps all its exports in the bundle.
    if (this.is(node.object, 'namespace') && (!node.computed || node.property.type === 'Literal')) {
      this.reads.add(node.object.name);
      return node;
    }
    return this.isEnvironment(node) ||
      (isDotted(node) && this.isEnvironment(node.object) && !this.isLoader(node.object))
      ? node
      : undefined;
  }

  protected override isSetting(node: Node): boolean {
    switch (node.type) {
      case 'Literal':
        return true;
      case 'UnaryExpression':
        return node.operator !== 'delete' && this.isSetting(node.argument);
      case 'BinaryExpression':
      case 'LogicalExpression':
        return this.isSetting(node.left) && this.isSetting(node.right);
      default:
        return this.is(node, 'global') || (isDotted(node) && this.isEnvironment(node.object));
    }
  }

  /** Quotes are bytes in the bundle, so only calls get one. */
  protected override site(node: Node): string {
    return this.quotesCalls && node.callee ? super.site(node) : '';
  }

  private is(node: Node, meaning: Meaning): boolean {
    return node.type === 'Identifier' && !this.isBound(node.name) && this.meaningOf(node.name) === meaning;
  }

  private isGlobal(node: Node, name: string): boolean {
    return node.name === name && this.is(node, 'global');
  }

  private isRequire({ type, callee, arguments: args }: Node): boolean {
    return type === 'CallExpression' && this.isGlobal(callee, 'require') && args[0]?.type === 'Literal';
  }

  /**
   * Whether it serves only to load modules and files. A bundler knows each of these in a few forms, and meets any other
   * with a warning, an error, or the path of the source file.
   */
  private isLoader(node: Node): boolean {
    if (this.isGlobal(node, 'require') || this.isGlobal(node, 'define')) return true;
    return (isDotted(node, 'url') || isDotted(node, 'hot')) && node.object.meta?.name === 'import';
  }

  /** `process.env`, or a property of `import.meta`. */
  private isEnvironment(node: Node): boolean {
    return (
      isDotted(node) &&
      (node.object.meta?.name === 'import' ||
        (isDotted(node, 'env') && this.isGlobal(node.object, 'process')))
    );
  }
}
