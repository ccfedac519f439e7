// The API pages: one for each entry point, from the doc comments.
import { join, resolve } from 'node:path';
import { Application, Converter, ReflectionKind } from 'typedoc';
import { packageNames, ROOT, sourceAliases } from '../entries.mjs';
import { writeSignatures } from './signatures.mjs';
import { keepWrittenTypes } from './written-types.mjs';

const MUST_BE_DOCUMENTED = [
  ...['Module', 'Variable', 'Function', 'Class', 'Interface', 'TypeAlias', 'Enum', 'EnumMember'],
  ...['Property', 'Method', 'Accessor'],
];

/** A setter shares its getter's comment, and an unnamed type that of the member that has it. */
const isDescribedByItsOwner = (reflection) =>
  reflection.kindOf(ReflectionKind.SetSignature) ||
  (reflection.kindOf(ReflectionKind.TypeLiteral) && !reflection.parent.kindOf(ReflectionKind.TypeAlias));

/** Writes docs/api. Returns false if an export or a member has no doc comment, or a `{@link}` is dead. */
export async function writeApiPages() {
  // The kit of protocol 1 is kept for old programs only, and stays out of the manual.
  // So does the part of autodiff that only its plugin imports.
  const { '@optx/core/kit': _, '@optx/autodiff/rewrite': __, ...sources } = sourceAliases();
  const app = await Application.bootstrapWithPlugins({
    name: 'API',
    entryPoints: Object.values(sources).map((source) => source.replaceAll('\\', '/')),
    tsconfig: join(ROOT, 'tooling/tsconfig.source.json'),
    // `pnpm typecheck` reports type errors.
    skipErrorChecking: true,
    excludeExternals: true,
    disableSources: true,
    readme: 'none',
    logLevel: 'Warn',
    validation: { notDocumented: true, invalidLink: true, notExported: false },
    requiredToBeDocumented: MUST_BE_DOCUMENTED,
    // By default typedoc holds only the root package to this.
    packagesRequiringDocumentation: packageNames().map((name) => `@optx/${name}`),
    plugin: ['typedoc-plugin-markdown'],
    out: join(ROOT, 'docs/api'),
    groupOrder: ['Functions', 'Variables', 'Classes', '*'],
    router: 'module',
    entryFileName: 'index',
    flattenOutputFiles: true,
    // typedoc and VitePress number equal headings differently, so links go to anchors of typedoc's own.
    useHTMLAnchors: true,
    anchorPrefix: 'api-',
    hidePageHeader: true,
    hideBreadcrumbs: true,
    sanitizeComments: true,
    useCodeBlocks: true,
    parametersFormat: 'table',
    interfacePropertiesFormat: 'table',
    classPropertiesFormat: 'table',
    typeDeclarationFormat: 'table',
    indexFormat: 'table',
    tableColumnSettings: { hideInherited: true, hideOverrides: true },
  });
  app.converter.on(Converter.EVENT_CREATE_DECLARATION, (context, reflection) => {
    if (!reflection.kindOf(ReflectionKind.Module)) return;
    const file = context.getSymbolFromReflection(reflection).valueDeclaration.fileName;
    reflection.name = Object.keys(sources).find((specifier) => sources[specifier] === resolve(file));
  });
  keepWrittenTypes(app.converter);
  const project = await app.convert();
  if (!project) throw new Error('typedoc could not read the packages.');
  await app.generateOutputs(project);
  writeSignatures(join(ROOT, 'docs/api'));
  for (const reflection of Object.values(project.reflections).filter(isDescribedByItsOwner))
    project.removeReflection(reflection);
  app.validate(project);
  return !app.logger.hasWarnings() && !app.logger.hasErrors();
}
