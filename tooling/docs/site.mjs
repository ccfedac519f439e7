// Makes the site from the built packages: node tooling/docs/site.mjs build | check | dev
// `check` builds it too, but changes no committed file, and fails where `build` only warns.
import { join } from 'node:path';
import { build, createServer } from 'vitepress';
import { ROOT } from '../entries.mjs';
import { writeApiPages } from './api.mjs';
import { isMethodsTableCurrent, writeMethodsTable } from './methods.mjs';
import { copyReadmes } from './readmes.mjs';

const DOCS = join(ROOT, 'docs');
const [mode] = process.argv.slice(2);

function fail(message) {
  console.error(message);
  process.exitCode = 1;
}

copyReadmes();
const isDocumented = await writeApiPages();
if (mode === 'check') {
  if (!isDocumented) fail('Write the doc comments that typedoc asks for above.');
  if (!isMethodsTableCurrent()) fail('The table in docs/methods.md is out of date: run docs:build.');
} else {
  writeMethodsTable();
}

if (mode === 'dev') (await (await createServer(DOCS)).listen()).printUrls();
else await build(DOCS);
