// What the build of each package and that of the git install share.

/** Options of tsup. */
export const OUTPUT = {
  format: ['esm', 'cjs'],
  target: 'es2022',
  // Entries share one copy of their common code, in CommonJS too.
  splitting: true,
  // Rollup then writes the CommonJS. Otherwise Sucrase does, which turns `a ?? (yield b)` into a syntax error.
  treeshake: true,
  // Users' bundlers keep each named constant as a variable, which costs them 2% in all. Terser puts in the values, and
  // leaves names, comments and functions as they are: a generator that is moved into its caller would be slow.
  minify: 'terser',
  terserOptions: {
    mangle: false,
    keep_classnames: true,
    keep_fnames: true,
    compress: { defaults: false, unused: true, reduce_vars: true, evaluate: true },
    format: { beautify: true, indent_level: 2, comments: 'all', preserve_annotations: true },
  },
};
