// Drives a real Chromium at a folder served on loopback. Playwright downloads no browser of its own.
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { extname, join, resolve, sep } from 'node:path';
import { findProgram } from './programs.mjs';

const CHROMIUM_NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

const CONTENT_TYPES = {
  '.css': 'text/css',
  '.csv': 'text/csv',
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.json': 'application/json',
  '.mjs': 'text/javascript',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
};

const BLANK_PAGE = '<!doctype html><link rel="icon" href="data:,">';

/** The path of Chromium, or undefined: use it in `describe.skipIf`. See `findProgram`. */
export const findChromium = () => findProgram(CHROMIUM_NAMES);

/** Serves a folder, and an empty page at /blank, on a free port of loopback. Returns { url, close }; the url ends in a slash. */
export async function serveFolder(folder, headers = {}) {
  const root = resolve(folder);
  const server = createServer(async (request, response) => {
    if (request.url === '/blank')
      return response.writeHead(200, { 'content-type': 'text/html' }).end(BLANK_PAGE);
    try {
      const path = decodeURIComponent(new URL(request.url, 'http://127.0.0.1').pathname);
      const file = join(root, path, path.endsWith('/') ? 'index.html' : '');
      if (!file.startsWith(root + sep)) throw new Error('outside the folder');
      const body = await readFile(file);
      response.writeHead(200, {
        ...headers,
        'content-type': CONTENT_TYPES[extname(file)] ?? 'application/octet-stream',
      });
      response.end(body);
    } catch {
      response.writeHead(404).end();
    }
  });
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  const close = () =>
    new Promise((closed) => {
      server.close(closed);
      server.closeAllConnections();
    });
  return { url: `http://127.0.0.1:${server.address().port}/`, close };
}

/**
 * Opens a folder's index.html in headless Chromium. Returns { page, url, errors, close }: `page` is
 * Playwright's, and `errors` collects the page's uncaught exceptions, and with `watchesConsole` its errors and warnings too.
 * Each file is served with `headers`.
 */
export async function openFolder(folder, { watchesConsole = false, headers = {} } = {}) {
  const executablePath = findChromium();
  if (!executablePath) throw new Error('Chromium is not on PATH.');
  const { chromium } = await import('playwright-core');
  const browser = await chromium.launch({ executablePath });
  const server = await serveFolder(folder, headers);
  const close = () => Promise.all([browser.close(), server.close()]);
  try {
    const page = await browser.newPage();
    const errors = [];
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('console', (message) => {
      if (watchesConsole && /error|warning/.test(message.type())) errors.push(message.text());
    });
    await page.goto(server.url);
    return { page, url: server.url, errors, close };
  } catch (error) {
    await close();
    throw error;
  }
}
