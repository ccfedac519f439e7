// From a function's source to a maker of rewritten copies.
import { Refusal } from '../refusal.js';
import { constructionOf } from '../rewrite/classes.js';
import { parseFunction } from '../rewrite/parse.js';
import { Rewriter } from '../rewrite/rewriter.js';
import { js, print } from '../rewrite/syntax.js';
import { type Callable, PREFIX } from '../template.js';

/** Makes the copies of all functions with one source. */
export interface Template {
  /** The names that the function takes from outside. */
  free: string[];
  /** The name under which it knows itself. */
  name: string | undefined;
  /** The copy of a class is `(target, args) => instance`. */
  isClass: boolean;
  make(runtime: unknown, arithmetic: unknown, original: Callable, ...cells: unknown[]): Callable;
}

// A template depends on nothing but its source. The limit is for programs that generate functions.
const MOST_TEMPLATES = 2000;
const templates = /* @__PURE__ */ new Map<string, Template>();

function build(source: string): Template {
  const { tree, text } = parseFunction(source);
  if (tree.async)
    throw new Refusal('it is async', 'Load the data first, and pass a function that only computes');
  const isClass = tree.type === 'ClassExpression';
  const rewriter = new Rewriter(text);
  // Without its name, the copy reaches the original through a cell, and so sees the properties on it.
  const copy = rewriter.visit(isClass ? constructionOf(tree) : { ...tree, id: null });
  const parameters = ['r', 'n', 'self', ...rewriter.free.map((_, i) => `c${i}`)].map((name) => PREFIX + name);
  const make = new Function(...parameters, print(js`'use strict'; return (${copy});`)) as Template['make'];
  return { free: rewriter.free, name: tree.id?.name, isClass, make };
}

/** The template for a source. It throws a refusal if there can be none. */
export function templateOf(source: string): Template {
  let template = templates.get(source);
  if (template) return template;
  try {
    template = build(source);
  } catch (error) {
    if (error instanceof Refusal) throw error;
    if (error instanceof EvalError)
      throw new Refusal(
        '`new Function` is forbidden here',
        "Build with @optx/autodiff-plugin, or allow 'unsafe-eval' in the Content-Security-Policy",
      );
    throw new Refusal(`its source cannot be rewritten (${error})`, 'Move that syntax out of the function');
  }
  if (templates.size >= MOST_TEMPLATES) templates.clear();
  templates.set(source, template);
  return template;
}
