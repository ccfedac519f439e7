// Which modules get copies: the application's own, optx's distributions, and the libraries in `include`.
import { existsSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, isAbsolute, join } from 'node:path';
import type { PluginOptions } from './options.js';

const SCRIPT = /\.([cm]?[jt]sx?|vue|svelte)$/;
const PACKAGE = /^(@[\w.-]+\/)?\w[\w.-]*(?=\/|$)/;
const OPTX = /^(@optx\/|optx$)/;
// They are made to be called from a user's function. An install from git has them in one file of the package `optx`.
const DISTRIBUTIONS = '@optx/distributions';
const DISTRIBUTIONS_FROM_GIT = /\/dist\/distributions\.c?js$/;

/** The file behind a bundler's id. */
export const fileOf = (id: string): string => id.replace(/\?.*/, '').replaceAll('\\', '/');

/** The name of the nearest package that has one. */
function packageAround(folder: string): string | undefined {
  const manifest = join(folder, 'package.json');
  const name = existsSync(manifest) ? JSON.parse(readFileSync(manifest, 'utf8')).name : undefined;
  return name ?? (dirname(folder) === folder ? undefined : packageAround(dirname(folder)));
}

export class Reach {
  private readonly packages = new Map<string, string | undefined>();

  constructor(private readonly options: Required<PluginOptions>) {}

  /** Whether a module gets copies. */
  covers(id: string): boolean {
    const file = fileOf(id);
    const isScript = (SCRIPT.test(file) || SCRIPT.test(id)) && isAbsolute(file);
    if (!isScript || this.options.exclude.some((pattern) => file.search(pattern) >= 0)) return false;
    const library = this.libraryOf(id);
    if (library === DISTRIBUTIONS || (library === 'optx' && DISTRIBUTIONS_FROM_GIT.test(file))) return true;
    return library === undefined || this.options.include.includes(library);
  }

  /** Nothing for the application's modules. A linked package counts among those, unless it is optx. */
  libraryOf(id: string): string | undefined {
    const file = fileOf(id);
    const [, ...installed] = file.split('/node_modules/');
    if (installed.length) return installed.at(-1)?.match(PACKAGE)?.[0] ?? '';
    const folder = dirname(file);
    if (!this.packages.has(folder)) this.packages.set(folder, packageAround(folder));
    const name = this.packages.get(folder);
    return name && OPTX.test(name) ? name : undefined;
  }

  /** The name to put in `include` for an import, if it is of a library that is not there yet. `find` gives its id. */
  async unreached(
    specifier: string,
    find: (specifier: string) => Promise<string | undefined>,
  ): Promise<string | undefined> {
    const library = specifier.match(PACKAGE)?.[0];
    if (!library || isBuiltin(specifier) || this.options.include.includes(library)) return undefined;
    // Of the rest of optx, only the models are called from within a user's function.
    if (OPTX.test(library)) return library === '@optx/models' ? library : undefined;
    // It may be a linked package, or an alias for a folder of the application.
    const id = await find(specifier);
    return id && this.covers(id) ? undefined : library;
  }
}
