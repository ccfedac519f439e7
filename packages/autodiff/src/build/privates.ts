// Private members, for copies from the plugin. The runtime keeps stand-ins for them under their names.
import { block, childrenOf, js, type Node, quote } from '../rewrite/syntax.js';

const privatesIn = (body: Node): Node[] =>
  body.body.filter(({ key }: Node) => key?.type === 'PrivateIdentifier');

/** The hash of Fowler, Noll and Vo (FNV-1a). */
function hashOf(text: string): string {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x1000193);
  return (hash >>> 0).toString(36);
}

/** Gives each private name in a tree a suffix from its class, so that no subclass has it too. `written` keeps the old. */
export function renamePrivates(node: Node, text: string, names: Record<string, string> = {}): void {
  if (node.type === 'PrivateIdentifier' && !node.written)
    Object.assign(node, { written: node.name, name: names[node.name] });
  const own = node.type === 'ClassBody' ? privatesIn(node) : [];
  const suffix = own.length && hashOf(node.start + text.slice(node.start, node.end));
  const within = suffix
    ? { ...names, ...Object.fromEntries(own.map(({ key }) => [key.name, `${key.name}_${suffix}`])) }
    : names;
  for (const child of childrenOf(node)) renamePrivates(child, text, within);
}

/** `(object, members) => void`, which adds the descriptors of a class's private members. Nothing if it has none. */
export function listerOf({ body }: Node, rewrite: (accessor: Node) => Node): Node | undefined {
  const steps = privatesIn(body).map(({ key, kind, value }) => {
    const place = js`$members[${quote(`#${key.name}`)}]`;
    // An accessor cannot be had as a value, so its copy takes its place.
    const descriptor =
      kind === 'get' || kind === 'set'
        ? js`{ ...${place}, ${kind}: ${rewrite(value)} }`
        : js`{ value: $object.#${key.written}, writable: true }`;
    return js`if (#${key.written} in $object) ${place} = ${descriptor};`;
  });
  return steps.length ? js`($object, $members) => ${block(steps)}` : undefined;
}
