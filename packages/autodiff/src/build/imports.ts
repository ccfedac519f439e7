// What a module imports, and which of that has no copies.
import { namesIn } from '../rewrite/bindings.js';
import { childrenOf, isFunction, type Node } from '../rewrite/syntax.js';

/** What the plugin knows of a module and of those that it imports. */
export interface Surroundings {
  /** Whether a warning may quote the module's calls. */
  quotesCalls: boolean;
  /** The name to put in `include` for an import that has no copies. Nothing for one that has. */
  unreached(specifier: string): Promise<string | undefined>;
  /** Whether an export is itself a namespace, as after `export * as name`. */
  isNamespace(specifier: string, name: string): Promise<boolean>;
}

/** The nodes of a tree, less those within the ones that `isClosed` picks. */
function nodesOf(node: Node, isClosed: (node: Node) => boolean, found: Node[] = []): Node[] {
  found.push(node);
  if (!isClosed(node)) for (const child of childrenOf(node)) nodesOf(child, isClosed, found);
  return found;
}

const importsOf = (program: Node): Node[] =>
  program.body.filter(({ type }: Node) => type === 'ImportDeclaration');

/** The imported names that are namespaces. Only one that is read with a dot is worth asking about. */
export async function namespacesIn(program: Node, { isNamespace }: Surroundings): Promise<Set<string>> {
  const dotted = new Set(nodesOf(program, () => false).map(({ object }) => object?.name));
  const namespaces = new Set<string>();
  for (const { source, specifiers } of importsOf(program))
    for (const { type, local, imported } of specifiers) {
      const isWorthAsking = imported && dotted.has(local.name);
      if (
        type === 'ImportNamespaceSpecifier' ||
        (isWorthAsking && (await isNamespace(source.value, imported.name ?? imported.value)))
      )
        namespaces.add(local.name);
    }
  return namespaces;
}

/** For each name at the top of a module, the libraries with no copies that it is imported from or made with. */
export async function librariesByName(
  program: Node,
  { unreached }: Surroundings,
): Promise<Map<string, string[]>> {
  const libraries = new Map<string, string[]>();
  for (const declaration of importsOf(program)) {
    const library = await unreached(declaration.source.value);
    if (library) for (const name of namesIn(declaration)) libraries.set(name, [library]);
  }
  for (const statement of program.body)
    for (const declarator of (statement.declaration ?? statement).declarations ?? []) {
      const from = new Set<string>();
      for (const { name, callee, arguments: args } of nodesOf(declarator, isFunction)) {
        const specifier = callee?.name === 'require' && args[0]?.value;
        const required = typeof specifier === 'string' && (await unreached(specifier));
        for (const library of required ? [required] : (libraries.get(name) ?? [])) from.add(library);
      }
      for (const name of namesIn(declarator)) libraries.set(name, [...from]);
    }
  return libraries;
}
