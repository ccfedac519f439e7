// Each import in the manual's examples also shows its name under an install from git.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../entries.mjs';
import { refuse, run } from './scratch.mjs';

const IMPORT = /^((?:import .*|\}) from '(@optx\/[^']+)';)(?: \/\/ from git: '[^']+')?(.*)$/gm;

/** The name of an entry point in the one package that an install from git gives. */
export const gitName = (specifier) => (specifier === '@optx/optimr' ? 'optx' : specifier.slice(1));

export async function checkImports({ update }) {
  const pages = await run('git', ['ls-files', 'README.md', 'docs/*.md', 'packages/*/README.md'], ROOT);
  const faults = [];
  for (const page of pages.trim().split('\n')) {
    const text = readFileSync(join(ROOT, page), 'utf8');
    const wanted = text.replace(
      IMPORT,
      (_, code, name, rest) => `${code} // from git: '${gitName(name)}'${rest}`,
    );
    if (wanted === text) continue;
    if (update) writeFileSync(join(ROOT, page), wanted);
    else
      faults.push(`${page} has an import without its name from git. Run "pnpm packaging imports --update".`);
  }
  refuse(faults);
}
