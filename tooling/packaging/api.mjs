// Compares each entry point's built declarations with its committed report in api/.
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { entriesOf, packageNames, ROOT } from '../entries.mjs';
import { refuse } from './scratch.mjs';

const REPORTS = join(ROOT, 'tooling/packaging/api');

function configOf({ folder, declarations, report }, allDeclarations, temporary) {
  const compilerOptions = {
    target: 'ES2022',
    module: 'ESNext',
    moduleResolution: 'Bundler',
    types: [],
    strict: true,
    skipLibCheck: true,
  };
  return ExtractorConfig.prepare({
    packageJsonFullPath: join(folder, 'package.json'),
    configObject: {
      projectFolder: folder,
      mainEntryPointFilePath: declarations,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions, files: allDeclarations } },
      // A type that is reachable but not exported is part of the contract too.
      apiReport: {
        enabled: true,
        reportFileName: report,
        reportFolder: REPORTS,
        reportTempFolder: temporary,
        includeForgottenExports: true,
      },
    },
  });
}

export function checkApi({ scratch, update }) {
  const entries = packageNames().flatMap((name) =>
    entriesOf(name).map(({ stem }) => {
      const folder = join(ROOT, 'packages', name);
      return {
        folder,
        declarations: join(folder, `dist/${stem}.d.ts`),
        report: `${stem === 'index' ? name : `${name}-${stem}`}.api.md`,
      };
    }),
  );
  const all = entries.map(({ declarations }) => declarations);
  const configs = entries.map((entry) => configOf(entry, all, scratch.folder('api')));
  // One program for all entries takes a fraction of the time of one each.
  const compilerState = CompilerState.create(configs[0]);
  const messageCallback = (message) => {
    message.handled = true;
  };
  const changed = entries
    .filter(
      (_, i) =>
        Extractor.invoke(configs[i], { compilerState, localBuild: update, messageCallback }).apiReportChanged,
    )
    .map(({ report }) => report);
  const orphans = readdirSync(REPORTS).filter((file) => !entries.some(({ report }) => report === file));
  if (update) {
    for (const file of orphans) rmSync(join(REPORTS, file));
    return [...changed, ...orphans].map((file) => `Updated ${file}.`);
  }
  refuse(
    [...changed, ...orphans].map(
      (file) => `${file} no longer matches: run "pnpm api:update" and review the difference.`,
    ),
  );
}
