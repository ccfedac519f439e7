// What the copies do and cost, whatever the bundler.
import { randomStream } from '@optx/core/toolkit';
import { afterAll, expect, test, vi } from 'vitest';
import { gradient, hessian } from '../../autodiff/src/index.js';
import { program } from '../../autodiff/test/programs.js';
import { autodiffPlugin } from '../src/index.js';
import { createProject, run, textOf } from './project.js';

const PROGRAMS = Number(process.env.PROGRAMS ?? 30);

const project = await createProject(['mixed', 'vm']);
afterAll(project.remove);

/** What `main` prints through `print`, from a bundle of these files. */
async function printed(main, { files = {}, bundler = 'esbuild', ...options } = {}) {
  project.write({
    ...files,
    'main.js': `import { autodiff, gradient, hessian, sumOver } from '@optx/autodiff';
      const print = (value) => console.log(JSON.stringify(value));
      const attempt = (run) => { try { return run(); } catch (error) { return error.message; } };
      ${main}`,
  });
  return run(await project.bundle(bundler, 'main.js', options));
}

test('random programs have the very derivatives that they have in Node, and the same refusals', async () => {
  const random = randomStream(28);
  const programs = Array.from({ length: PROGRAMS }, (_, i) =>
    program(random, { see() {}, hasTolerances: i % 3 === 2 }),
  );
  const points = Array.from({ length: 3 }, () => [0, 1, 2].map(() => 4 * random() - 2));
  const outcomes = (fn, tools, points) =>
    tools
      .map((tool) => tool(fn))
      .map((at) =>
        points.map((x) => {
          try {
            return at(x);
          } catch (error) {
            return error.code;
          }
        }),
      );
  const found = await printed(
    `const see = (value) => { if (typeof value !== 'number') process.exit(1); }, units = [1, 1, 1];
    const programs = [${programs.map(({ text }) => `() => { ${text} }`)}];
    print(programs.map((make) => (${outcomes})(make(), [gradient, hessian], ${JSON.stringify(points)})));`,
  );
  const expected = programs.map(({ plain }) => outcomes(plain, [gradient, hessian], points));
  expect(expected.flat(2).filter(Array.isArray).length).toBeGreaterThan(4 * PROGRAMS);
  expect(found).toEqual(JSON.parse(JSON.stringify(expected)));
});

test('a function is asked for its copy without running, whatever its form', async () => {
  const found = await printed(`
    let runs = 0;
    const count = () => runs++;
    const patterns = ({ a: [b, { c = count() }], ...rest }, [d, ...more] = [count()]) => b * c * d;
    function* steps(x) { 'use strict'; yield x * x; }
    const store = { set square(x) { this.kept = x * x; } };
    class Base { #k = 2; static #unit = 5; get #twice() { return 2 * this.#k; } set #twice(to) { this.#k = to / 2; }
      base(x) { this.#twice = this.#twice * x; const k = this.#k; this.#k = 2; return k * Base.#unit; } }
    class Child extends Base { #k = 3; child(x) { return this.#k * this.base(x); } }
    const child = new Child();
    const fn = (x) => (store.square = x, patterns({ a: [x, { c: 2 }] }, [3]) + [...steps(x)][0] + store.kept + child.child(x));
    print([gradient(fn)(1), runs, attempt(() => gradient(async (x) => [count].map(() => count()))(1)), runs]);`);
  expect(found).toEqual([6 + 2 + 2 + 30, 0, expect.stringContaining('it is async'), 0]);
});

test('names, lengths and hoisting stay, and a function still runs from its own text', async () => {
  const file =
    'export const early = hoisted(2); export function hoisted(x, { k = 3 } = {}) { return k * x; }';
  const [text, ...found] = await printed(
    `import { early, hoisted } from './plain.js';
    const arrow = (a, b) => a + b;
    class Empty {}
    print([String(hoisted), early, hoisted.name, hoisted.length, arrow.name, arrow.length, Object.keys(Empty)]);`,
    { bundler: 'rollup', files: { 'plain.js': file } },
  );
  expect(found).toEqual([6, 'hoisted', 1, 'arrow', 2, []]);
  expect(new Function(`return ${text}`)()(5)).toBe(15);
});

test('outer variables get their values back, and sumOver and `with` work', async () => {
  const found = await printed(`
    import { nvm } from '@optx/vm';
    let last = 0;
    const rows = Array.from({ length: 101 }, (_, i) => i);
    const loss = autodiff(([centre], shift) => (last = sumOver(rows, (x) => (x + shift - centre) ** 2)), { strict: true });
    print([[0, 7].map((shift) => nvm([0], loss.with(shift)).par[0]), typeof last]);`);
  expect(found).toEqual([[expect.closeTo(50, 8), expect.closeTo(57, 8)], 'number']);
});

test('CommonJS, TypeScript with its tsconfig, and JSX get copies', async () => {
  const files = {
    'node_modules/old/index.js':
      "var k = require('./k'); exports.cube = function (x) { return k() * x * x * x; };",
    'node_modules/old/k.js':
      'module.exports = function () { return typeof window === "undefined" ? 2 : 0; };',
    'typed/tsconfig.json': '{ "compilerOptions": { "jsxFactory": "product" } }',
    'typed/area.tsx': `enum Side { Short = 5 }
      const product = (_: string, { a, b }: Record<string, number>) => a * b;
      export const area = (x: number): number => <box a={x} b={Side.Short} />;`,
  };
  const main = `import { cube } from 'old'; import { area } from './typed/area.tsx';
    print(gradient((x) => cube(x) + area(x))(2));`;
  expect(await printed(main, { files, include: ['old'] })).toBe(29);
});

test("esbuild's source map leads into the TypeScript", async () => {
  const files = {
    'fail.ts': `enum Line { Third = 3 }
interface Unused {}
export const fail = (line: number = Line.Third): never => { throw Error(String(line)); };`,
  };
  const main = "import { fail } from './fail.ts'; try { fail(); } catch (error) { print(error.stack); }";
  expect(await printed(main, { files })).toMatch(/^.*\n.*fail\.ts:3:67\)/);
});

test('a library that was not reached gives differences, and a warning that names it', async () => {
  const files = {
    'node_modules/vectors/index.js': `export class Vector { constructor(x) { this.x = x; } square() { return this.x * this.x; } }
      export const first = (list) => list[0], square = (x) => x * x;`,
    'helper.cjs': "const { square } = require('vectors'); exports.miss = (x) => square(x - 3);",
    'node_modules/other/index.js': 'export const one = 1;',
  };
  const found = await printed(
    `import { nvm } from '@optx/vm';
    import { one } from 'other';
    import { first, Vector } from 'vectors';
    import { miss } from './helper.cjs';
    const [kept, typed] = [new Vector(one), new Float64Array(1)];
    const ways = [
      (p) => (first(p) - 3) ** 2,
      (p) => new Vector(p[0] - 3).square(),
      (p) => { kept.x = p[0] - 3; return kept.square(); },
      (p) => { typed[0] = p[0]; return (first(typed) - 3) ** 2; },
      (p) => miss(p[0]),
    ];
    print(ways.map((fn) => nvm([0], autodiff(fn))));`,
    { files },
  );
  for (const { par, warnings } of found) {
    expect(par[0]).toBeCloseTo(3, 5);
    expect(warnings).toMatchObject([
      { code: 'no-autodiff', message: expect.stringMatching(/Add 'vectors' .*`include`/) },
    ]);
  }
  expect(found[0].warnings[0].message).toContain("in `first(p)`. Add 'vectors' to");
});

test('a file in `exclude` gets no copies', async () => {
  const files = { 'ui/total.js': 'export const total = (p) => p[0] + p[1];' };
  const main =
    "import { total } from './ui/total.js'; print(attempt(() => gradient((p) => total(p))([1, 2])));";
  expect(await printed(main, { files })).toEqual([1, 1]);
  expect(await printed(main, { files, exclude: [/\/ui\//] })).toMatch(/in `total\(p\)`.*out of `exclude`/);
});

test('fitMixed and the distributions need no `include`', async () => {
  const { par, warnings } = await printed(`
    import { multivariateNormal, normal } from '@optx/distributions';
    import { fitMixed } from '@optx/mixed';
    const groups = [[1, 3], [5, 7], [9, 11]];
    const joint = ({ mean, within, between, u }) => groups.reduce((sum, [y, z], i) =>
      sum + normal.logDensity(u[i], mean, between) + multivariateNormal.logDensity([y, z], [u[i], u[i]], [[within, 0], [0, within]]), 0);
    const domain = { within: 'positive', between: 'positive' };
    print(fitMixed({ mean: 0, within: 1, between: 1, u: [0, 0, 0] }, joint, { random: ['u'], domain }));`);
  // In a balanced design, the variance of the groups' means, 32/3, is between² + within/2.
  const [mean, within, between] = [6, 2, Math.sqrt(32 / 3 - 1)].map((value) => expect.closeTo(value, 4));
  expect({ par, warnings }).toEqual({ par: { mean, within, between }, warnings: [] });
});

test("a copy holds nothing that webpack would try to load, nor its file's path", async () => {
  project.write({
    'asset.txt': '',
    'loads.cjs': `exports.find = () => require.resolve('./asset.txt');
      exports.remote = () => import(/* webpackIgnore: true */ './absent.js');`,
    'loading.js': `import * as loads from './loads.cjs';
      globalThis.kept = [loads, () => new URL('./asset.txt', import.meta.url)];`,
  });
  expect(textOf(await project.bundle('webpack', 'loading.js'))).not.toContain(project.root);
});

test('the wrapper of a UMD library gets no copy, which would hold the whole library', async () => {
  project.write({
    'umd.cjs': `(function (root, make) { if (typeof define === 'function' && define.amd) define(make); else module.exports = make(); })(
      this, function () { return (function () { return { scale: (x) => 1234567 * x }; }).call(this); });`,
    'wrapped.js': "import library from './umd.cjs'; console.log(library.scale(2));",
  });
  // The original, its copy, and nothing more.
  expect(textOf(await project.bundle('esbuild', 'wrapped.js')).match(/1234567/g)).toHaveLength(2);
});

test('code for development only is dropped from the copy too', async () => {
  project.write({
    'checks.js': "export function check() { console.log('ONLY IN DEVELOPMENT'); }",
    'modes.js': `import { gradient } from '@optx/autodiff'; import { check } from './checks.js';
      console.log(gradient((x) => {
        if (import.meta.env.DEV && x > 0) check();
        process.env.NODE_ENV !== 'production' && check();
        return import.meta.env.MODE.length * x;
      })(1));`,
  });
  // Vite takes its mode from this variable, which vitest sets.
  vi.stubEnv('NODE_ENV', 'production');
  const file = await project.bundle('vite', 'modes.js').finally(vi.unstubAllEnvs);
  expect(textOf(file).includes('ONLY IN DEVELOPMENT')).toBe(false);
  expect(run(file)).toBe('production'.length);
});

test.each([
  [{ includes: ['three'] }, 'there is no option "includes"'],
  [{ include: 'three' }, 'include must list the names of packages'],
  [{ include: ['three/src/math'] }, 'use exclude'],
  [{ include: ['optx'] }, "take 'optx' out of include"],
  [{ exclude: ['src/ui'] }, 'exclude must list regular expressions'],
  [['three'], 'options must be an object'],
])('the options %j are refused', (options, message) => {
  expect(() => autodiffPlugin.vite(options)).toThrow(message);
});
