// Reads what `toString` gives for a function.
import { parse } from 'acorn';
import type { Node } from './syntax.js';

const OPTIONS = { ecmaVersion: 'latest', checkPrivateFields: false, allowSuperOutsideMethod: true } as const;

const parseExpression = (text: string): Node => (parse(text, OPTIONS).body[0] as Node).expression;

/** The tree of a function, a class or a method, and the text into which its positions point. */
export function parseFunction(source: string): { tree: Node; text: string } {
  try {
    const text = `(${source})`;
    return { tree: parseExpression(text), text };
  } catch {
    // A method is no expression by itself. Its own name, which may be private, does not matter.
    const text = `({${source.replace(/^((?:async|get|set)\s+|\*\s*)*#/, '$1')}})`;
    return { tree: parseExpression(text).properties[0].value, text };
  }
}

/** The tree of a file, which may be CommonJS. */
export function parseFile(text: string): Node {
  try {
    return parse(text, { ecmaVersion: 'latest', sourceType: 'module' });
  } catch (error) {
    if (/^\s*(import|export)\b/m.test(text)) throw error;
    return parse(text, { ecmaVersion: 'latest', allowReturnOutsideFunction: true });
  }
}
