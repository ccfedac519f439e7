// `pnpm bench [section ...]` runs the files of sections/, prints their figures, and fails if one misses its target.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';

const meets = ({ value, atLeast = -Infinity, atMost = Infinity }) => value >= atLeast && value <= atMost;

function describe(figure) {
  const { what, value, unit = '', atLeast, atMost } = figure;
  const target = atLeast === undefined ? atMost !== undefined && `at most ${atMost}` : `at least ${atLeast}`;
  const verdict = target ? `${meets(figure) ? 'ok' : 'MISSED'} (${target})` : '';
  return `  ${what.padEnd(62)}${String(Number(value.toPrecision(3))).padStart(8)} ${unit.padEnd(6)}${verdict}`.trimEnd();
}

async function runSection(name) {
  const { title, measure } = await import(`./sections/${name}.mjs`);
  console.log(title);
  for await (const figure of measure()) {
    console.log(describe(figure));
    if (!meets(figure)) process.exitCode = 1;
  }
}

const sections = readdirSync(new URL('sections', import.meta.url)).map((file) => basename(file, '.mjs'));
const asked = process.argv.length > 2 ? process.argv.slice(2) : sections;
const unknown = asked.find((name) => !sections.includes(name));
if (unknown) {
  console.error(`There is no section "${unknown}"; choose among ${sections.join(', ')}.`);
  process.exitCode = 2;
} else if (globalThis.gc && asked.length === 1) await runSection(asked[0]);
else {
  // A process for each, so that no section runs on code that another has warmed or made polymorphic.
  for (const name of asked) {
    const args = ['--expose-gc', fileURLToPath(import.meta.url), name];
    if (spawnSync(process.execPath, args, { stdio: 'inherit' }).status !== 0) process.exitCode = 1;
  }
}
