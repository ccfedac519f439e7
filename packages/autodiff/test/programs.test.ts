// Random programs, each written twice from one tree: as plain JavaScript, and on dual numbers (Clifford 1873).
import { randomStream } from '@optx/core/toolkit';
import { expect, test } from 'vitest';
import { autodiff, gradient } from '../src/index.js';
import { expectClose } from './reference.js';

const dual = (value, slopes = [0, 0, 0]) => ({ value, slopes });
const chain = (value, ...parts) =>
  dual(
    value,
    [0, 1, 2].map((i) => parts.reduce((sum, [factor, x]) => sum + factor * x.slopes[i], 0)),
  );
const D = {
  constant: dual,
  '+': (a, b) => chain(a.value + b.value, [1, a], [1, b]),
  '-': (a, b) => chain(a.value - b.value, [1, a], [-1, b]),
  '*': (a, b) => chain(a.value * b.value, [b.value, a], [a.value, b]),
  '/': (a, b) => chain(a.value / b.value, [1 / b.value, a], [-a.value / b.value ** 2, b]),
  sin: (a) => chain(Math.sin(a.value), [Math.cos(a.value), a]),
  atan: (a) => chain(Math.atan(a.value), [1 / (1 + a.value ** 2), a]),
  abs: (a) => chain(Math.abs(a.value), [Math.sign(a.value), a]),
  max: (a, b) => (a.value > b.value ? a : b),
};

/** Each piece of a program is a pair: its plain text, and its text on dual numbers. */
function program(random) {
  const pick = (list) => list[Math.floor(random() * list.length)];
  const both = (text) => [text, text];
  const join = (make, ...pieces) => [0, 1].map((side) => make(...pieces.map((piece) => piece[side])));
  const constant = (c) => [`(${c})`, `D.constant(${c})`];
  const binary = (op, a, b) => [`(${a[0]} ${op} ${b[0]})`, `D['${op}'](${a[1]}, ${b[1]})`];
  const math = (name, ...args) =>
    ['Math', 'D'].map((from, side) => `${from}.${name}(${args.map((arg) => arg[side])})`);
  const place = () =>
    both(pick(['u', 'v', 'box.w', 'p[0]', 'p[1]', 'p[2]', 'list[k % 3]', 'typed[k % 2]', 'outer[1]']));
  const condition = (depth) => {
    const [a, b, op] = [expression(depth), expression(depth), pick(['<', '>', '<=', '>='])];
    return [`${a[0]} ${op} ${b[0]}`, `${a[1]}.value ${op} ${b[1]}.value`];
  };
  function expression(depth) {
    if (depth === 0) return random() < 0.8 ? place() : constant(pick([2, 0.5, -1, 0.3, 1.7]));
    const sub = () => expression(Math.floor(random() * depth));
    return pick([
      () => binary(pick(['+', '-', '*']), sub(), sub()),
      () => binary(pick(['+', '-']), sub(), sub()),
      () => binary('/', sub(), binary('+', constant(2), math('sin', sub()))),
      () => math(pick(['sin', 'atan', 'abs']), sub()),
      () => math('max', sub(), sub()),
      () => join((c, a, b) => `(${c} ? ${a} : ${b})`, condition(0), sub(), sub()),
      () => join((a, b) => `((u) => () => ${a})(${b})()`, sub(), sub()),
      () => join((a) => `list.reduce((u, v) => ${a})`, sub()),
    ])();
  }
  function statement(depth) {
    const [target, op, value] = [place(), pick(['+', '-', '*']), math('atan', expression(3))];
    const assign = [`${target[0]} ${op}= ${value[0]};`, `${target[1]} = ${binary(op, target, value)[1]};`];
    if (depth === 0) return assign;
    const sub = () => statement(depth - 1);
    return pick([
      () => assign,
      () => join((a, b) => `${a} = ${b}; k++;`, place(), expression(2)),
      () => join((c, a, b) => `if (${c}) { ${a} } else { ${b} }`, condition(1), sub(), sub()),
      () => join((c, a) => `if (${c}) { ${a} }`, condition(1), sub()),
      () =>
        join(
          (a, c, b) => `for (let k = 0; k < 3; k++) { ${a} if (${c}) break; ${b} }`,
          sub(),
          condition(1),
          sub(),
        ),
      () => join((a) => `[0, 1].forEach((k) => { ${a} });`, sub()),
      () => join((a, b) => `[${a}, ${b}] = [${b}, ${a}];`, place(), place()),
      () => join((a) => `list.push(${a}); list.shift();`, expression(2)),
    ])();
  }
  const body = Array.from({ length: 6 }, () => statement(2)).reduce((a, b) =>
    join((x, y) => `${x}\n${y}`, a, b),
  );
  const result = ['u', 'v', 'box.w', 'list[0]', 'typed[1]', 'outer[1]']
    .map(both)
    .reduce((a, b) => binary('+', a, b));
  const make = (side) =>
    `const outer = []; return (p) => { p = [...p]; let k = 0, [u, v] = p; outer[1] = p[2];
      const box = { w: p[2] }, list = [v, u, p[2]], typed = ${side ? '[u, v]' : 'Float64Array.of(u, v)'};
      ${body[side]} return ${result[side]}; }`;
  return { text: make(0), plain: new Function(make(0))(), onDuals: new Function('D', make(1))(D) };
}

test('random programs have the value and the gradient that dual numbers give', () => {
  const random = randomStream(16);
  for (let count = 0; count < Number(process.env.PROGRAMS ?? 120); count++) {
    const { text, plain, onDuals } = program(random);
    const slopes = gradient(plain);
    for (let point = 0; point < 4; point++) {
      const x = [0, 1, 2].map(() => 4 * random() - 2);
      const expected = onDuals(
        x.map((value, i) =>
          dual(
            value,
            [0, 1, 2].map((j) => +(i === j)),
          ),
        ),
      );
      expect(autodiff(plain)(x), text).toBe(expected.value);
      // The two sum the same products in another order.
      expectClose(slopes(x), expected.slopes, 1e-11);
    }
  }
});
