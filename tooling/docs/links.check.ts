// VitePress finds dead links in the text. This finds them in the menus too, and links to missing headings.
import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../entries.mjs';

const SITE = join(ROOT, 'docs/.vitepress/dist');
const ORIGIN = 'http://site.invalid';

test('every link within the site has its page and its heading', () => {
  const files = readdirSync(SITE, { recursive: true, encoding: 'utf8' }).filter((file) =>
    file.endsWith('.html'),
  );
  const pages = new Map(
    files.map((file) => [`/${file.replaceAll(sep, '/')}`, readFileSync(join(SITE, file), 'utf8')]),
  );
  const dead = new Map<string, string>();
  for (const [path, html] of pages) {
    for (const [, href] of html.matchAll(/<a [^>]*?href="([^"]+)"/g)) {
      const { origin, pathname, hash } = new URL(href, ORIGIN + path);
      if (origin !== ORIGIN) continue;
      const target = pages.get(decodeURIComponent(pathname).replace(/\/$/, '/index.html'));
      const id = hash && `id="${decodeURIComponent(hash.slice(1))}"`;
      if (!target?.includes(id)) dead.set(pathname + hash, `${path} links to ${pathname}${hash}`);
    }
  }
  expect(pages.has('/index.html')).toBe(true);
  expect([...dead.values()]).toEqual([]);
});
