// Puts the packages' READMEs on the site, and makes links that work in the repository work there too.
import { copyFileSync, existsSync, mkdirSync, rmSync } from 'node:fs';
import { join, posix } from 'node:path';
import { packageNames, ROOT } from '../entries.mjs';

/** Copies each packages/NAME/README.md to docs/packages/NAME.md. */
export function copyReadmes() {
  const folder = join(ROOT, 'docs/packages');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
  for (const name of packageNames())
    copyFileSync(join(ROOT, 'packages', name, 'README.md'), join(folder, `${name}.md`));
}

/** The file of the repository that a page of the site comes from. */
const originOf = (page) =>
  page.startsWith('packages/') ? page.replace(/\.md$/, '/README.md') : `docs/${page}`;

/** The page of the site that shows a file of the repository, if one does. */
function pageOf(file) {
  if (file.startsWith('docs/')) return file.slice('docs'.length);
  const [, name] = file.match(/^packages\/([^/]+)(\/|\/README\.md)?$/) ?? [];
  return name && `/packages/${name}.md`;
}

function relink(tokens, open, origin) {
  const [path, hash] = open.attrGet('href').split(/(?=#)/);
  if (/^([a-z]+:|\/|#)/.test(path)) return;
  const file = posix.join(posix.dirname(origin), path);
  const page = pageOf(file);
  if (page) return open.attrSet('href', page + (hash ?? ''));
  if (!existsSync(join(ROOT, file))) throw new Error(`${origin} links to ${file}, which does not exist.`);
  // The site does not hold the sources, so only the link's text stays.
  const close = tokens.slice(tokens.indexOf(open)).find(({ type }) => type === 'link_close');
  for (const token of [open, close]) Object.assign(token, { type: 'text', content: '' });
}

/** A markdown-it plugin that points relative links at the site's pages. */
export function repositoryLinks(markdown) {
  markdown.core.ruler.push('repository-links', ({ tokens, env }) => {
    if (!env.relativePath) return;
    for (const { children } of tokens)
      for (const token of children ?? [])
        if (token.type === 'link_open') relink(children, token, originOf(env.relativePath));
  });
}
