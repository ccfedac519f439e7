// Runs what worked with each past release against today's build. docs/releasing.md lists the parts.
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import ts from 'typescript';
import { entriesOf, linkPackages, packageNames, ROOT, sourceAliases } from '../entries.mjs';
import { extract, RELEASES } from './releases.mjs';
import { outsideEnvironment, refuse, run, tool } from './scratch.mjs';

// Among a release's programs: the module that imports its solvers from their source, in ./released.
const RELEASED_SOLVERS = 'released-solvers';
const MODULES = [RELEASED_SOLVERS, 'support'];

// A failure in one part should not push those of the others out of the report.
const MOST_LINES_EACH = 30;

/** The names that a report of API Extractor marks as exported. */
function reportedNames(report) {
  const code = readFileSync(report, 'utf8').match(/^```ts\n([\s\S]*)^```/m)[1];
  const { statements } = ts.createSourceFile('report.d.ts', code, ts.ScriptTarget.Latest);
  return statements.flatMap((statement) => {
    if (ts.isExportDeclaration(statement))
      return statement.exportClause.elements.map(({ name }) => name.text);
    if (!statement.modifiers?.some(({ kind }) => kind === ts.SyntaxKind.ExportKeyword)) return [];
    return (statement.declarationList?.declarations ?? [statement]).map(({ name }) => name.text);
  });
}

/** The names that exist at run time. A report cannot tell: it shows a class in full even if only its type is exported. */
async function valueNames(source) {
  const options = { bundle: true, packages: 'external', format: 'esm', write: false, metafile: true };
  const { metafile } = await build({ ...options, entryPoints: [source], logLevel: 'silent' });
  return Object.values(metafile.outputs)[0].exports;
}

/** A program that imports every name of every entry point of the release at `files`. */
async function importingEveryName(files) {
  const lines = ["import { ok } from 'node:assert';"];
  for (const name of packageNames(files)) {
    for (const { specifier, stem, source } of entriesOf(name, files)) {
      const report = `tooling/packaging/api/${stem === 'index' ? name : `${name}-${stem}`}.api.md`;
      const values = await valueNames(source);
      for (const exported of new Set([...values, ...reportedNames(join(files, report))])) {
        const local = `${name}_${stem}_${exported}`;
        const isValue = values.includes(exported);
        lines.push(`import ${isValue ? '' : 'type '}{ ${exported} as ${local} } from '${specifier}';`);
        if (isValue) lines.push(`ok(${local} !== undefined, '${specifier} lacks ${exported}');`);
      }
    }
  }
  return lines.join('\n');
}

/** Bundles the release's solvers twice: to load today's core, and with a copy of their own. */
async function bundleSolvers(project, files) {
  const alias = sourceAliases(files);
  const withoutCore = Object.entries(alias).filter(([specifier]) => !specifier.startsWith('@optx/core'));
  const bundles = {
    'on-todays-core': { alias: Object.fromEntries(withoutCore), external: ['@optx/core'] },
    'with-own-core': { alias },
  };
  for (const [name, imports] of Object.entries(bundles)) {
    const entryPoints = [join(project, `${RELEASED_SOLVERS}.ts`)];
    const outfile = join(project, `${name}.js`);
    await build({ ...imports, entryPoints, outfile, bundle: true, format: 'esm', logLevel: 'silent' });
    writeFileSync(join(project, `${name}.d.ts`), `export * from './${RELEASED_SOLVERS}.js';`);
  }
}

/** Lays out the names and the release's programs as a project, and gives the sources to run. */
async function writeProject({ name }, project, files) {
  const own = join(ROOT, 'tooling/packaging/releases', name);
  cpSync(join(ROOT, 'tooling/packaging/releases/support.ts'), join(project, 'support.ts'));
  if (existsSync(own)) cpSync(own, project, { recursive: true });
  const names = await importingEveryName(files);
  for (const file of ['names.mts', 'names.cts']) writeFileSync(join(project, file), names);
  const programs = readdirSync(project).filter(
    (file) => /\.[cm]?ts$/.test(file) && !MODULES.includes(file.replace(/\.ts$/, '')),
  );
  linkPackages(project);
  writeFileSync(join(project, 'package.json'), JSON.stringify({ type: 'module' }));
  const compilerOptions = {
    module: 'NodeNext',
    moduleResolution: 'NodeNext',
    types: ['node'],
    noEmit: false,
    // These two would refuse the imports in names.cts, and those of types that are only named.
    verbatimModuleSyntax: false,
    noUnusedLocals: false,
  };
  const config = { extends: './released/tsconfig.base.json', compilerOptions, files: programs };
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify(config));
  if (existsSync(join(project, `${RELEASED_SOLVERS}.ts`))) await bundleSolvers(project, files);
  return programs;
}

/** The lines that say why `work` failed; none if it did not. */
const faultsOf = (part, work) =>
  work.then(
    () => [],
    ({ message }) => [`${part}:`, ...message.trim().split('\n').slice(0, MOST_LINES_EACH)],
  );

async function faultsOfPrograms(release, project, files) {
  const programs = await writeProject(release, project, files);
  // tsc emits in spite of type errors, so one run reports both kinds of fault.
  const faults = await faultsOf(`${release.name}, types`, run(tool('tsc'), ['-p', '.'], project));
  for (const file of programs) {
    const running = run(process.execPath, [file.replace(/ts$/, 'js')], project, outsideEnvironment());
    faults.push(...(await faultsOf(`${release.name}, ${file}`, running)));
  }
  return faults;
}

function faultsOfManual({ name }, files) {
  const args = ['run', '--config', 'tooling/docs/vitest.config.ts', '--reporter', 'dot', 'examples.check'];
  const env = { ...process.env, OPTX_RELEASED_FILES: files };
  return faultsOf(`${name}, manual`, run(tool('vitest'), args, ROOT, env));
}

export async function checkReleases({ scratch }) {
  const faults = [];
  for (const release of RELEASES) {
    const project = scratch.folder(`release-${release.name}`);
    const files = scratch.folder(`release-${release.name}/released`);
    await extract(release, files);
    const parts = await Promise.all([
      faultsOfPrograms(release, project, files),
      faultsOfManual(release, files),
    ]);
    faults.push(...parts.flat());
  }
  refuse(faults);
}
