// Finds the examples in the manual and the READMEs, and lays them out as a project that uses the built packages.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { linkPackages } from '../entries.mjs';
import { withMarks } from './claims.js';

/** A ```ts block. */
export interface Example {
  /** The page and the line where it stands. */
  place: string;
  /** Its file in the project, without the extension. Each page has its own folder. */
  stem: string;
  /** Whether it runs by itself. A block that begins with `// name.ts` is a module for the others of its page. */
  runs: boolean;
  code: string;
  /** What it says that it prints. */
  comments: string[];
}

const BLOCK = /^ *```(?:ts|typescript)\b.*\n([\s\S]*?)^ *```/gm;
const FILE_NAME = /^\/\/ ([\w-]+)\.ts\s/;

function pages(root: string): string[] {
  const within = (folder: string) => readdirSync(join(root, folder)).map((name) => `${folder}/${name}`);
  const readmes = [...within('packages'), ...within('tooling')].map((folder) => `${folder}/README.md`);
  return ['README.md', ...readmes, ...within('docs'), ...within('docs/playground')].filter(
    (file) => file.endsWith('.md') && existsSync(join(root, file)),
  );
}

function examplesOf(root: string, page: string): Example[] {
  const text = readFileSync(join(root, page), 'utf8');
  return [...text.matchAll(BLOCK)].map(({ 1: code, index }) => {
    const line = text.slice(0, index).split('\n').length;
    const name = code.match(FILE_NAME)?.[1];
    return {
      place: `${page}:${line}`,
      stem: `${page}/${name ?? `line-${line}`}`,
      runs: !name,
      ...withMarks(code),
    };
  });
}

/** Every example in the checkout at `root`. */
export const findExamples = (root: string): Example[] =>
  pages(root).flatMap((page) => examplesOf(root, page));

/** Writes the project into an empty folder. */
export function writeProject(folder: string, examples: Example[]): void {
  const place = (file: string) => {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    return join(folder, file);
  };
  linkPackages(folder);
  for (const { stem, code } of examples) writeFileSync(place(`${stem}.ts`), code);
  const compilerOptions = {
    strict: true,
    target: 'ES2022',
    module: 'NodeNext',
    types: ['node'],
    verbatimModuleSyntax: true,
    skipLibCheck: true,
  };
  const files = examples.map(({ stem }) => `${stem}.ts`);
  writeFileSync(place('tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  writeFileSync(place('package.json'), JSON.stringify({ type: 'module' }));
}
