// What the build of each package and that of the git install share.

// A bundler drops an unused file whole, but within a file it keeps an import of acorn, and a class with a computed
// key. Each of these modules is built as a further entry, which gives it a file of its own.
/** @type {Record<string, Record<string, string>>} */
export const KEPT_APART = {
  autodiff: { 'sum-over': 'src/sum-over.ts' },
  models: { 'formula-parser': 'src/formula/parse.ts' },
  // The second entry parts Objective from the code that it shares with Optimizer.
  optimizer: { objective: 'src/objective.ts', optimizer: 'src/optimizer.ts' },
};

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
