// The table in docs/methods.md, from the solvers' own declarations. It is committed, so that the page
// reads as well in the repository as on the site.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { methods } from '../../packages/optimr/dist/index.js';
import { ROOT } from '../entries.mjs';

const PAGE = join(ROOT, 'docs/methods.md');
const BETWEEN_MARKERS = /(?<=<!-- methods: .* -->\n)[\s\S]*(?=<!-- end of methods -->)/;

/** A table with aligned columns, as Biome would format it. */
function markdownTable(headings, rows) {
  const widths = headings.map((_, j) => Math.max(...[headings, ...rows].map((cells) => cells[j].length)));
  const line = (cells) => `| ${cells.map((cell, j) => cell.padEnd(widths[j])).join(' | ')} |`;
  return [headings, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n');
}

function rowOf({ name, aliases, class: family, package: home, uses, bounds, constraints, maxSize }) {
  const folder = home.replace('@optx/', '');
  return [
    [name, ...aliases].map((spelling) => `\`${spelling}\``).join(', '),
    family,
    uses,
    [bounds && 'bounds', constraints && 'constraints'].filter(Boolean).join(', ') || '–',
    Number.isFinite(maxSize) ? maxSize.toLocaleString('en') : 'any',
    `[${folder}](../packages/${folder}/README.md)`,
  ];
}

function currentPage() {
  const headings = ['Method and aliases', 'Class', 'Uses', 'Takes', 'Largest n', 'Package'];
  const table = markdownTable(headings, methods.map(rowOf));
  return readFileSync(PAGE, 'utf8').replace(BETWEEN_MARKERS, `\n${table}\n\n`);
}

/** Rewrites the table. */
export const writeMethodsTable = () => writeFileSync(PAGE, currentPage());

/** Whether the table says what the solvers declare. */
export const isMethodsTableCurrent = () => readFileSync(PAGE, 'utf8') === currentPage();
