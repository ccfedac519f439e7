// The plugin's steps, for any bundler.
import { copiesFor, WITHOUT_READER } from '@optx/autodiff/rewrite';
import MagicString, { SourceMap } from 'magic-string';
import { createUnplugin, type UnpluginOptions } from 'unplugin';
import { asJavaScript, mapThrough } from './esbuild.js';
import { namespacesIn } from './namespaces.js';
import { type PluginOptions, readOptions } from './options.js';
import { Reach } from './reach.js';
import { resolve } from './resolve.js';

const READER = /^@?optx\/autodiff\/rewrite$/;
const NO_READER = '\0optx-autodiff-no-reader';

/** Keeps the parser out of the bundle. */
const droppingReader = (): UnpluginOptions => ({
  name: 'optx-autodiff-reader',
  enforce: 'pre',
  resolveId: { filter: { id: READER }, handler: () => NO_READER },
  load: { filter: { id: /optx-autodiff-no-reader$/ }, handler: () => WITHOUT_READER },
});

const copying = (reach: Reach, name: string): UnpluginOptions => ({
  name,
  // By then, other plugins have made JavaScript of the module, except under esbuild.
  enforce: 'post',
  transformInclude: (id) => reach.covers(id),
  async transform(given, id) {
    const compiled = await asJavaScript(this, id);
    const code = compiled?.code ?? given;
    const find = (specifier: string) => resolve(this, specifier, id);
    const insertions = await copiesFor(code, {
      quotesCalls: reach.libraryOf(id) === undefined,
      unreached: (specifier) => reach.unreached(specifier, find),
      isNamespace: async (specifier, name) => (await namespacesIn(await find(specifier))).includes(name),
    }).catch((error) => {
      if (!(error instanceof SyntaxError)) throw error;
      this.warn(
        `autodiff has no copies for ${id}, which is not plain JavaScript here: ${error.message}. Put this plugin after the one that compiles the file, or name the file in exclude.`,
      );
      return [];
    });
    if (!insertions.length) return undefined;
    const changed = new MagicString(code);
    for (const { at, text } of insertions) changed.appendLeft(at, text);
    const map = changed.generateDecodedMap({ source: id, hires: 'boundary', includeContent: true });
    return { code: changed.toString(), map: new SourceMap(compiled ? mapThrough(map, compiled.map) : map) };
  },
  esbuild: { loader: 'js' },
});

/** Vite builds workers apart from the page, and in development it bundles the libraries beforehand. */
const configuringVite = (options: PluginOptions): UnpluginOptions => ({
  name: 'optx-autodiff-vite',
  vite: {
    config() {
      // Vite has bundled them with Rolldown since version 8, and with esbuild before.
      const libraries = this?.meta?.rolldownVersion
        ? { rolldownOptions: { plugins: [plugin.rolldown(options)] } }
        : { esbuildOptions: { plugins: [plugin.esbuild(options)] } };
      return { worker: { plugins: () => [plugin.vite(options)] }, optimizeDeps: libraries } as object;
    },
  },
});

export const plugin = /* @__PURE__ */ createUnplugin(
  (given: PluginOptions | undefined, { framework }): UnpluginOptions[] => {
    const options = readOptions(given);
    const reach = new Reach(options);
    // Vite keeps its bundles of the libraries for as long as the plugins' names stay the same.
    const name = `optx-autodiff(${[...options.include, ...options.exclude]})`;
    return [
      droppingReader(),
      copying(reach, name),
      ...(framework === 'vite' ? [configuringVite(options)] : []),
    ];
  },
);
