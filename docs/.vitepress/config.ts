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
              const isCopy = /\.(bare|lean)\.|-\d+$/.test(id);
              return isEntry && !isCopy ? 0.5 : 0.05;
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
        text: 'Start',
        items: links({
          'getting-started': 'Getting started',
          results: 'Reading a result',
          convergence: 'Convergence',
          'coming-from-r': 'Coming from R',
          'coming-from-scipy': 'Coming from SciPy and fmin',
        }),
      },
      {
        text: 'Fit data',
        items: links({
          fitting: 'Fitting curves',
          likelihoods: 'Likelihoods',
          'random-effects': 'Random effects',
          inference: 'Inference',
        }),
      },
      {
        text: 'Optimise and solve',
        items: links({
          bounds: 'Bounds, masks and scaling',
          constraints: 'Constraints',
          equations: 'Equations',
          integers: 'Whole numbers',
          global: 'Many minima',
        }),
      },
      {
        text: 'Go larger and faster',
        items: links({
          autodiff: 'Exact derivatives',
          derivatives: 'Derivatives and checks',
          'large-problems': 'Large problems',
          'solving-again': 'Solving again',
        }),
      },
      {
        text: 'Run costly functions',
        items: links({
          noise: 'Noisy and costly functions',
          tuning: 'Tuning in few calls',
          async: 'Async and parallel work',
          checkpoints: 'Checkpoints',
        }),
      },
      {
        text: 'Choose a method',
        items: links({
          methods: 'Choosing a method',
          comparing: 'Comparing methods',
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
