// Syntax trees, and a way to write new pieces of them as text.
import { GENERATOR, generate } from 'astring';
import { PREFIX } from '../template.js';

/** A node of acorn's tree. The rewriting treats all kinds alike, so their fields are left open. */
// biome-ignore lint/suspicious/noExplicitAny: see above
export type Node = { type: string } & Record<string, any>;

/** A piece of code. In its text, `$name` stands for a name with the prefix. A list is joined by commas. */
export const js = (text: TemplateStringsArray, ...parts: (Node | Node[] | string)[]): Node => ({
  type: 'Code',
  text: text.map((piece) => piece.replaceAll('$', () => PREFIX)),
  parts,
});

/** A string literal. */
export const quote = (text: string): string => JSON.stringify(text);

/** Statements, one after the other. */
export const block = (body: Node[]): Node => ({ type: 'BlockStatement', body });

type Printer = Record<string, (node: Node, state: { write(code: string): void }) => void>;

/** The source text of a tree, on one line. */
export function print(tree: Node): string {
  const generator: Printer = {
    ...(GENERATOR as unknown as Printer),
    Code({ text, parts }, state) {
      for (const [i, piece] of text.entries()) {
        state.write(piece);
        for (const [j, part] of [parts[i] ?? []].flat().entries()) {
          if (j) state.write(', ');
          if (typeof part === 'string') state.write(part);
          else generator[part.type](part, state);
        }
      }
    },
  };
  return generate(tree as never, { generator: generator as never, indent: '', lineEnd: ' ' });
}

const isNode = (value: unknown): value is Node => typeof (value as Node | null)?.type === 'string';

/** A node's children. */
export const childrenOf = (node: Node): Node[] => Object.values(node).flat().filter(isNode);

/** A copy of a node in which `change` has replaced each child. */
export function mapChildren(node: Node, change: (child: Node, field: string) => Node): Node {
  const copy = { ...node };
  for (const [field, value] of Object.entries(node)) {
    if (isNode(value)) copy[field] = change(value, field);
    else if (Array.isArray(value))
      copy[field] = value.map((child) => (isNode(child) ? change(child, field) : child));
  }
  return copy;
}

export const isFunction = ({ type }: Node): boolean =>
  /^(Arrow)?Function(Expression|Declaration)$/.test(type);

/** Whether a child is a mere name, as in `a.name`, `{ name: 1 }` and `break name`. */
export const isLabel = (parent: Node, field: string): boolean =>
  field === 'label' || field === 'meta' || ((field === 'key' || field === 'property') && !parent.computed);
