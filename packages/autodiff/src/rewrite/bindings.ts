// Which names a piece of syntax declares.
import { childrenOf, isFunction, type Node } from './syntax.js';

/** The names that a pattern binds. */
export function namesIn(pattern: Node | null): string[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern.name];
    case 'AssignmentPattern':
      return namesIn(pattern.left);
    case 'Property':
      return namesIn(pattern.value);
    case 'VariableDeclarator':
    case 'FunctionDeclaration':
    case 'ClassDeclaration':
      return namesIn(pattern.id);
    case 'ExportNamedDeclaration':
    case 'ExportDefaultDeclaration':
      return pattern.declaration?.type.endsWith('Declaration') ? namesIn(pattern.declaration) : [];
    case 'ImportDeclaration':
      return pattern.specifiers.map(({ local }: Node) => local.name);
    case 'VariableDeclaration':
    case 'ArrayPattern':
    case 'ObjectPattern':
    case 'RestElement':
      return childrenOf(pattern).flatMap(namesIn);
    default:
      return [];
  }
}

/** The names of the `var`s anywhere in a function's body. */
function hoistedIn(node: Node): string[] {
  if (isFunction(node) || node.type.endsWith('Expression')) return [];
  return node.type === 'VariableDeclaration' && node.kind === 'var'
    ? namesIn(node)
    : childrenOf(node).flatMap(hoistedIn);
}

const declaredBy = (statements: (Node | null)[]): string[] =>
  statements.flatMap((statement) => (statement?.type.endsWith('Declaration') ? namesIn(statement) : []));

/** The names, private ones too, that are in scope within a node because of it. */
export function bindingsOf(node: Node): string[] {
  if (isFunction(node)) {
    const own = node.type === 'ArrowFunctionExpression' ? [] : ['this', 'arguments', ...namesIn(node.id)];
    return [...own, ...node.params.flatMap(namesIn), ...hoistedIn(node.body)];
  }
  switch (node.type) {
    case 'BlockStatement':
      return declaredBy(node.body);
    case 'Program':
    case 'StaticBlock':
      return [...declaredBy(node.body), ...hoistedIn(node)];
    case 'SwitchStatement':
      return declaredBy(node.cases.flatMap(({ consequent }: Node) => consequent));
    case 'ForStatement':
    case 'ForInStatement':
    case 'ForOfStatement':
      return declaredBy([node.init ?? node.left]);
    case 'CatchClause':
      return namesIn(node.param);
    case 'ClassDeclaration':
    case 'ClassExpression':
      return namesIn(node.id);
    case 'ClassBody': {
      const privates = node.body.filter(({ key }: Node) => key?.type === 'PrivateIdentifier');
      return ['this', 'super', ...privates.map(({ key }: Node) => `#${key.name}`)];
    }
    case 'Property':
      return node.method || node.kind !== 'init' ? ['super'] : [];
    default:
      return [];
  }
}
