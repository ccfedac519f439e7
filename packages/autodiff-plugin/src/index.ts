/**
 * Exact derivatives in the browser, with no list of variables and no `eval`.
 * @module
 */
import type { PluginOptions } from './options.js';
import { plugin } from './plugin.js';

export type { PluginOptions };

/** The plugin for each bundler. Its types name no bundler's own, so that only the one in use need be installed. */
export interface AutodiffPlugin {
  /** For Vite, with its workers and its development server. */
  vite(options?: PluginOptions): { name: string }[];
  /** For Rollup. Put it after the plugins for TypeScript, JSX and CommonJS. */
  rollup(options?: PluginOptions): { name: string }[];
  /** For esbuild. Put it last. */
  esbuild(options?: PluginOptions): { name: string; setup(build: unknown): void | Promise<void> };
  /** For webpack. It runs after your loaders. */
  webpack(options?: PluginOptions): { apply(compiler: unknown): void };
}

/** Gives each function, at build time, the copy that `autodiff` records. The bundle then holds no parser. */
export const autodiffPlugin: AutodiffPlugin = {
  vite: (options) => [plugin.vite(options)].flat(),
  rollup: (options) => [plugin.rollup(options)].flat(),
  esbuild: (options) => plugin.esbuild(options),
  webpack: (options) => plugin.webpack(options),
};
