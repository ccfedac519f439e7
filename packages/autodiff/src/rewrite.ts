/**
 * All of autodiff that reads source, for `@optx/autodiff-plugin` and not for applications. The rest of the package
 * imports it by this public name, so that the plugin can keep it out of a bundle.
 * @module
 */
import { SourceReader } from './source/reader.js';
import { listedIn } from './source/scope-list.js';
import type { Reader } from './template.js';

export { copiesFor, type Insertion, type Surroundings } from './build/module.js';

/** Throws unless `scope` is a function that lists variables. */
export function checkScope(scope: unknown): void {
  listedIn(scope);
}

/** What reads functions at run time. In a bundle from the plugin there is none. */
export const readerFor = (scope: (() => unknown) | undefined): Reader | undefined => new SourceReader(scope);

/** The module that the plugin puts in the place of this one. */
export const WITHOUT_READER: string = 'export function checkScope() {}\nexport function readerFor() {}\n';
