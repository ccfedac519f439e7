// What every bundler must make of an application.
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { gradient } from '../../autodiff/src/index.js';
import { idioms } from '../../autodiff/test/idioms.js';
import { BUNDLERS, createProject, run, textOf } from './project.js';

const project = await createProject();
afterAll(project.remove);

const X = [0.31, 0.72, 1.13];
// Only Node's inspector shows what a function was bound to. The second idiom's bound helper is differenced.
const [BOUND, DIFFERENCED] = ['a bound method', 'arguments, call, apply and bind'];
const fromTests = (name) =>
  transformSync(textOf(join(import.meta.dirname, `../../autodiff/test/${name}.ts`)), { loader: 'ts' }).code;

project.write({
  'idioms.js': fromTests('idioms'),
  'library.js': fromTests('library'),
  'parts.js': `
    export function used(x) { return x * x; }
    export function unusedFunction(x) { return x + 'UNUSED function'; }
    export const unusedArrow = (x) => x + 'UNUSED arrow';
    export class Unused { #text = 'UNUSED class'; method() { return this.#text; } }
    export function inDevelopment() { console.log('UNUSED in production'); }
    export function fail() {
      throw new Error('on line 8');
    }
    export const pure = (x) => /* @__PURE__ */ used(x), wrapped = (x /* => */) => (used(x));
    export const load = (url) => import(/* webpackIgnore: true */ /* @vite-ignore */ url);`,
  'main.js': `
    import { gradient } from '@optx/autodiff';
    import { vec3 } from 'gl-matrix';
    import { idioms, userData } from './idioms.js';
    import * as parts from './parts.js';
    const attempt = (run) => { try { return run(); } catch (error) { return error.stack; } };
    const each = (use) => Object.fromEntries(Object.entries(idioms).map(([name, fn]) => [name, attempt(() => use(fn))]));
    const length = (p) => {
      if (false) parts.inDevelopment();
      return parts.used(vec3.length(p));
    };
    globalThis.kept = [parts.pure, parts.wrapped, parts.load];
    console.log(JSON.stringify({
      values: each((fn) => fn([${X}])),
      slopes: each((fn) => gradient(fn)([${X}])),
      scratch: userData().scratch.list,
      length: gradient(length, { scope: () => [parts.used] })([1, 2, 2]),
      stack: attempt(parts.fail),
    }));`,
});

describe.each(Object.keys(BUNDLERS))('with %s', (bundler) => {
  let printed: ReturnType<typeof run>;
  let text: string;
  beforeAll(async () => {
    const file = await project.bundle(bundler, 'main.js', { include: ['gl-matrix'] });
    [printed, text] = [run(file), textOf(file)];
  }, 120_000);

  test('every idiom keeps its value, and has the gradient that it has in Node', () => {
    for (const [name, fn] of Object.entries(idioms)) {
      expect(printed.values[name], name).toBe(fn([...X]));
      if (name === BOUND) expect(printed.slopes[name]).toContain('Use an arrow function');
      else if (name === DIFFERENCED) expect(printed.slopes[name][2]).toBeCloseTo(gradient(fn)(X)[2], 7);
      else expect(printed.slopes[name], name).toEqual(gradient(fn)(X));
    }
    expect(printed.scratch).toEqual([expect.any(Number), expect.any(Number)]);
  });

  test('a library in `include` is followed, and `scope` does no harm', () => {
    expect(printed.length).toEqual([2, 4, 4].map((slope) => expect.closeTo(slope, 14)));
  });

  test('the bundle holds no parser', () => {
    expect(text).not.toMatch(/Unexpected token|new Function|node:inspector/);
  });

  test('what is not used is dropped, with its copy', () => {
    expect(text.match(/UNUSED.{12}/g)).toBeNull();
    // Only vec3.str has this text. esbuild keeps all of a namespace that a library exports, with any plugin or none.
    expect(text.includes('vec3(')).toBe(bundler === 'esbuild');
  });

  test('the source map leads to the line and the column', () => {
    // A minifier may drop the `new`.
    expect(printed.stack).toMatch(/^.*\n.*parts\.js:8:(13|17)\)/);
  });
});
