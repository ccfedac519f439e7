// Gives each function of a module its copy, at build time. The copy goes inside the function, behind a first
// statement that returns it when the runtime asks. So it sees the closure, and a bundler drops the two together.
import { bindingsOf } from '../rewrite/bindings.js';
import { constructionOf } from '../rewrite/classes.js';
import { parseFile } from '../rewrite/parse.js';
import { childrenOf, isFunction, type Node } from '../rewrite/syntax.js';
import { ASK, PRIVATES } from '../template.js';
import { librariesByName, namespacesIn, type Surroundings } from './imports.js';
import { InPlaceRewriter, type Meaning } from './in-place.js';
import { listerOf, renamePrivates } from './privates.js';

export type { Surroundings };

/** Text that goes into a module before the character at `at`. Those for one place are in their order. */
export interface Insertion {
  at: number;
  text: string;
}

// From the end of an arrow function's parameters to the start of its body, or of the comments before that.
const TO_ARROW = /(?:\/\*[\s\S]*?\*\/|\/\/.*|[^=])*=>/y;

/** Whether a call is the header of a UMD module, whose argument holds the whole library. */
const isUmd = ({ callee }: Node, text: string): boolean =>
  !!callee && isFunction(callee) && text.slice(callee.start, callee.end).includes('define.amd');

/** Whether the runtime can never get hold of the function `child`. */
function isOutOfReach(child: Node, parent: Node, text: string): boolean {
  const isCalledAtOnce =
    parent.callee === child || (parent.object === child && parent.property.name === 'call');
  if (isCalledAtOnce || isUmd(parent, text)) return !child.id;
  const isAccessor = parent.kind === 'get' || parent.kind === 'set';
  return (
    parent.value === child &&
    (parent.kind === 'constructor' || (isAccessor && parent.key.type === 'PrivateIdentifier'))
  );
}

class Module {
  readonly insertions: Insertion[] = [];
  /** The names that are declared round the node in hand, with the module's own first. */
  private readonly scopes: Set<string>[] = [];
  private readonly imported: string[];

  constructor(
    private readonly text: string,
    private readonly quotesCalls: boolean,
    private readonly namespaces: Set<string>,
    private readonly libraries: Map<string, string[]>,
  ) {
    this.imported = [...new Set([...libraries.values()].flat())];
  }

  walk(node: Node, parent: Node): void {
    this.scopes.push(new Set(bindingsOf(node)));
    const isAsked = isFunction(node) && !isOutOfReach(node, parent, this.text);
    if (isAsked) this.openFunction(node);
    if (node.type === 'ClassDeclaration' || node.type === 'ClassExpression') this.openClass(node);
    for (const child of childrenOf(node)) this.walk(child, node);
    if (isAsked && node.expression) this.insert(node.end, ')');
    this.scopes.pop();
  }

  private openFunction(node: Node): void {
    const { body } = node;
    const own = new Set(bindingsOf(body));
    const global = own.has('Reflect') || this.meaningOf('Reflect') !== 'global' ? 'globalThis.' : '';
    const [isAsked, answer] = [`${global}Reflect.${ASK}`, this.answerOf(node, own)];
    if (node.expression) this.insert(this.afterArrow(node), ` ${isAsked} ? ${answer} : (`);
    else {
      const directive = body.body.filter((statement: Node) => statement.directive).at(-1);
      this.insert(
        directive?.end ?? body.start + 1,
        `${directive ? ';' : ''}if (${isAsked}) return ${answer};`,
      );
    }
  }

  /** A comment between the arrow and the body, such as the mark of a pure call, must stay with the body. */
  private afterArrow({ params, start }: Node): number {
    TO_ARROW.lastIndex = params.at(-1)?.end ?? start;
    TO_ARROW.test(this.text);
    return TO_ARROW.lastIndex;
  }

  /** `own` are the names that the function's body declares. */
  private answerOf(node: Node, own: Set<string>): string {
    if (node.async) return '0';
    const rewriter = this.rewriter();
    // Without its name, the copy means the original by it, and so sees the properties on that.
    const type = node.type === 'FunctionDeclaration' ? 'FunctionExpression' : node.type;
    const copy = rewriter.visit({ ...node, type, id: null });
    // A default value may use a name from outside that the body hides from the copy.
    const isHidden = [...rewriter.reads, ...rewriter.free].some((name) => own.has(name));
    return isHidden ? '0' : this.withLibraries(rewriter, copy);
  }

  private openClass(node: Node): void {
    const at = node.body.start + 1;
    const [constructing, listing] = [this.rewriter(), this.rewriter()];
    const answer = this.withLibraries(constructing, constructing.visit(constructionOf(node)));
    this.insert(at, `static ${ASK}() { return ${answer}; }`);
    const lister = listerOf(node, listing.visit);
    if (lister) this.insert(at, `static ${PRIVATES}() { return ${listing.makerOf(lister)}; }`);
  }

  private withLibraries(rewriter: InPlaceRewriter, copy: Node): string {
    const used = [...rewriter.reads].flatMap(
      (name) => (this.depthOf(name) === 0 && this.libraries.get(name)) || [],
    );
    const lists = [this.imported, [...new Set(used)]].filter((list) => list.length);
    return `[${[rewriter.makerOf(copy), ...lists.map((list) => JSON.stringify(list))]}]`;
  }

  private rewriter(): InPlaceRewriter {
    return new InPlaceRewriter(this.text, (name) => this.meaningOf(name), this.quotesCalls);
  }

  /** Which of the scopes declares a name, or -1. */
  private depthOf(name: string): number {
    let depth = this.scopes.length - 1;
    while (depth >= 0 && !this.scopes[depth].has(name)) depth--;
    return depth;
  }

  private meaningOf(name: string): Meaning {
    const depth = this.depthOf(name);
    if (depth < 0) return 'global';
    return depth === 0 && this.namespaces.has(name) ? 'namespace' : 'variable';
  }

  private insert(at: number, text: string): void {
    this.insertions.push({ at, text });
  }
}

/** What gives a module of JavaScript its copies. It throws a `SyntaxError` for any other text. */
export async function copiesFor(text: string, surroundings: Surroundings): Promise<Insertion[]> {
  // It has its copies already, or it is the runtime that asks for them.
  if (text.includes(ASK)) return [];
  const program = parseFile(text);
  renamePrivates(program, text);
  const namespaces = await namespacesIn(program, surroundings);
  const module = new Module(
    text,
    surroundings.quotesCalls,
    namespaces,
    await librariesByName(program, surroundings),
  );
  module.walk(program, program);
  return module.insertions;
}
