// Compiles each kernel module of this folder into a string in src/linalg/binaries.generated.ts. It is hexadecimal,
// which gzip shrinks better than base64. Another package names the file to write, and then its modules.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';

const FOLDER = fileURLToPath(new URL('.', import.meta.url));
const SHARED = 'lanes.ts';
const FLAGS = '-O3 --shrinkLevel 1 --enable simd --importMemory --noExportMemory --runtime stub --noAssert';

const [GENERATED = fileURLToPath(new URL('../src/linalg/binaries.generated.ts', import.meta.url)), ...given] =
  process.argv.slice(2);

async function compile(file) {
  let binary;
  const { error, stderr } = await asc.main(
    [file, '--baseDir', FOLDER, '-o', 'out.wasm', ...FLAGS.split(' ')],
    {
      writeFile: (_name, contents) => {
        binary = contents;
      },
    },
  );
  if (error) throw new Error(`${file} does not compile:\n${stderr}`);
  return Buffer.from(binary).toString('hex');
}

/** The text of the generated file, from the sources as they are now. */
async function generate() {
  const lines = ['// Written by assembly/compile.mjs from the sources beside it. Do not edit.'];
  const modules = given.length
    ? given.map((file) => relative(FOLDER, file))
    : readdirSync(FOLDER).filter((file) => file.endsWith('.ts') && file !== SHARED);
  for (const file of modules.sort()) {
    lines.push(
      `export const ${basename(file, '.ts').toUpperCase()}_BINARY: string = '${await compile(file)}';`,
    );
  }
  return `${lines.join('\n')}\n`;
}

const text = await generate();
// The declarations are built from this file at the same time, so it is left alone unless it changes.
if (text !== readFileSync(GENERATED, 'utf8')) writeFileSync(GENERATED, text);
