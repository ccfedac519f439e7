// A solver is a constant of a callable type, for which typedoc shows only the type's name. This writes out the call.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

// The declaration, then the description, which runs to the next entry or group.
const CALLABLE =
  /```ts\nconst (\w+): (Solver|RcgminuSolver|Nlminb|OptimrCall|OptimrAsyncCall)\b(?:<([^;]*)>)?(?: = \w+)?;\n```\n([\s\S]*?)(?=\n\*\*\*|\n## |$(?![\s\S]))/g;
// A constant whose type is a function's.
const ARROW = /^const (\w+): ((?:<[^(]*>)?\([^)]*\)) => /gm;

/** Gives the link to a type's entry: the one on `file` if it has one, else the core's, else any. */
function linker(pages, file) {
  const order = [file, '@optx.core.md', ...pages.keys()];
  return (name) => {
    const heading = new RegExp(`<a id="([^"]+)"></a>\\n\\n### ${name}\\n`);
    const page = order.find((each) => heading.test(pages.get(each)));
    return page ? `[\`${name}\`](${page}#${heading.exec(pages.get(page))[1]})` : `\`${name}\``;
  };
}

function solverCall([control, fields, own], link) {
  const isNamed = (type) => type && type !== 'unknown';
  const ownNames = own?.match(/\w+/g).map(link);
  return {
    options: [link('Options'), own && `with the ${link('OwnOptions')} named by ${ownNames.join(', ')}`],
    control: [link('Control'), isNamed(control) && `and its own ${link(control)}`],
    result: [link('Result'), isNamed(fields) && `with ${link(fields)}`],
  };
}

const frontCall = (link) => ({
  options: [
    link('Options'),
    `with ${link('OwnOptions')} and \`method\`, a [name](../methods.md) or a solver`,
  ],
  control: [link('Control'), "and the method's own"],
  result: [link('Result'), "with the method's own fields"],
});

function entryOf(name, type, typeArguments, description, link) {
  const call =
    {
      Solver: () => solverCall(typeArguments.split(/,\s+/), link),
      RcgminuSolver: () => solverCall(['NcgControl'], link),
      Nlminb: () => ({
        ...solverCall(['NlminbControl', 'NlminbFields'], link),
        options: [link('NlminbOptions')],
      }),
    }[type]?.() ?? frontCall(link);
  const isAsync = type === 'OptimrAsyncCall';
  const text = (parts) => parts.filter(Boolean).join(', ');
  return [
    `\`\`\`ts\nfunction ${name}(par, fn, options?): ${isAsync ? 'Promise<Result>' : 'Result'};\n\`\`\``,
    description,
    '| Parameter | Meaning |\n| --- | --- |',
    '| `par` | The start: an array of numbers, or an object of numbers and arrays. One parameter is `[x]` |',
    `| \`fn\` | The ${link(isAsync ? 'AsyncObjectiveFunction' : 'ObjectiveFunction')}, which is given the shape of \`par\` |`,
    `| \`options\` | ${text(call.options)} |`,
    `| \`options.control\` | The shared ${text(call.control)} |`,
    `\nReturns a ${text(call.result)}.\n`,
  ].join('\n');
}

/** Rewrites the entries of the solvers and of `optimr` in the API pages in `folder`. */
export function writeSignatures(folder) {
  const pages = new Map(readdirSync(folder).map((file) => [file, readFileSync(join(folder, file), 'utf8')]));
  for (const [file, page] of pages) {
    const link = linker(pages, file);
    const rewritten = page.replace(CALLABLE, (_, name, type, typeArguments, description) =>
      entryOf(name, type, typeArguments, description, link),
    );
    writeFileSync(join(folder, file), rewritten.replace(ARROW, 'function $1$2: '));
  }
}
