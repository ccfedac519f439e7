import { defineConfig } from 'vitepress';
import { repositoryLinks } from '../../tooling/docs/readmes.mjs';
import { labelCells } from '../../tooling/docs/tables.mjs';
import { packageNames, sourceAliases } from '../../tooling/entries.mjs';

// The largest chunk, which loads only when the search is opened.
const SEARCH_INDEX_KB = 2000;

const links = (pages: Record<string, string>) =>
  Object.entries(pages).map(([page, text]) => ({ text, link: `/${page}` }));

// The playground runs the built packages.
const alias = Object.entries(sourceAliases()).map(([specifier, source]) => ({
  find: new RegExp(`^${specifier}$`),
  replacement: source.replace(/src(.\w+)\.ts$/, 'dist$1.js'),
}));

export default defineConfig({
  title: 'optx',
  description: 'Nonlinear optimisation for TypeScript, in Node and the browser',
  lang: 'en-GB',
  // An empty icon, so that browsers do not ask for one.
  head: [['link', { rel: 'icon', href: 'data:,' }]],
  markdown: { config: (markdown) => markdown.use(repositoryLinks).use(labelCells) },
  vite: {
    resolve: { alias },
    worker: { format: 'es' },
    build: { target: 'es2022', chunkSizeWarningLimit: SEARCH_INDEX_KB },
  },
  themeConfig: {
    outline: [2, 3],
    search: {
      provider: 'local',
      options: {
        miniSearch: {
          searchOptions: {
            // The manual explains a word, and the generated pages only list it, except in the entry of that name.
            // This is sent to the browser as text.
            boostDocument: (id: string, term: string, fields?: Record<string, unknown>) => {
              if (!id.includes('/api/')) return id.includes('/packages/') ? 0.3 : 1;
              const isEntry = String(fields?.title).replace('()', '').toLowerCase() === term;
              return isEntry ? (/\.(bare|lean)\./.test(id) ? 0.5 : 1) : 0.05;
            },
          },
        },
      },
    },
    nav: [
      { text: 'Manual', link: '/getting-started' },
      { text: 'Playground', link: '/playground/race', activeMatch: '/playground/' },
      { text: 'API', link: '/api/', activeMatch: '/api/' },
    ],
    sidebar: [
      {
        text: 'Manual',
        items: links({
          'getting-started': 'Getting started',
          methods: 'Choosing a method',
          bounds: 'Bounds, masks and scaling',
          constraints: 'Constraints',
          autodiff: 'Exact derivatives',
          derivatives: 'Derivatives and checks',
          results: 'Reading a result',
          convergence: 'Convergence',
          comparing: 'Comparing methods',
          fitting: 'Fitting',
          likelihoods: 'Likelihoods',
          'random-effects': 'Random effects',
          inference: 'Inference',
          'large-problems': 'Large problems',
          equations: 'Equations',
          'solving-again': 'Solving again',
          global: 'Many minima',
          noise: 'Noisy and costly functions',
          integers: 'Whole numbers',
          tuning: 'Tuning in few calls',
          checkpoints: 'Checkpoints',
          async: 'Async and parallel work',
          'coming-from-r': 'Coming from R',
          'coming-from-scipy': 'Coming from SciPy and fmin',
        }),
      },
      {
        text: 'Playground',
        items: links({ 'playground/race': 'Race the methods', 'playground/fit': 'Fit your data' }),
      },
      {
        text: 'The project',
        items: links({
          reliability: 'Reliability',
          performance: 'Performance',
          architecture: 'Architecture',
          releasing: 'Releasing',
        }),
      },
      {
        text: 'Packages',
        collapsed: true,
        items: packageNames().map((name) => ({ text: `@optx/${name}`, link: `/packages/${name}` })),
      },
      { text: 'API', link: '/api/' },
    ],
  },
});
