// Random programs, each written twice from one tree: as plain JavaScript, and on dual numbers (Clifford 1873).

/** `bulk` is what the slopes would be if nothing cancelled, and so the measure of their rounding. */
const dual = (value, slopes = [0, 0, 0], bulk = slopes) => ({ value, slopes, bulk });
const chain = (value, ...parts) =>
  dual(
    value,
    [0, 1, 2].map((i) => parts.reduce((sum, [factor, x]) => sum + factor * x.slopes[i], 0)),
    [0, 1, 2].map((i) => parts.reduce((sum, [factor, x]) => sum + Math.abs(factor) * x.bulk[i], 0)),
  );

// Code with tolerances. The first three find the r with r³ + r = a, and the last is (eᵗ − 1) / t.
const HELPERS = `
  function newton(a) {
    let r = 0;
    while (Math.abs(r ** 3 + r - a) > 1e-12) r -= (r ** 3 + r - a) / (3 * r * r + 1);
    return r;
  }
  function bisect(a) {
    let [low, high] = [-2, 2];
    while (high - low > 1e-12) {
      const middle = (low + high) / 2;
      if (middle ** 3 + middle < a) low = middle;
      else high = middle;
    }
    return low;
  }
  const polish = (a) => ((r) => r - (r ** 3 + r - a) / (3 * r * r + 1))(bisect(a));
  const limit = (t) => (Math.abs(t) < 1e-8 ? 1 : Math.expm1(t) / t);`;
const helpers = new Function(`${HELPERS} return { newton, bisect, polish, limit };`)();

// On dual numbers they have the slopes of the functions that they stand for.
const rootBy = (find) => (a) => chain(find(a.value), [1 / (3 * find(a.value) ** 2 + 1), a]);
const limitSlope = (t) => (Math.abs(t) < 1e-4 ? 0.5 + t / 3 : (Math.exp(t) - Math.expm1(t) / t) / t);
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
  newton: rootBy(helpers.newton),
  bisect: rootBy(helpers.bisect),
  polish: rootBy(helpers.polish),
  limit: (t) => chain(helpers.limit(t.value), [limitSlope(t.value), t]),
};

/**
 * A function of three numbers, which it first divides by `units`. It hands numbers to `see` after it has returned.
 * Each piece of it is a pair: its plain text, and its text on dual numbers.
 */
export function program(random, { see, units = [1, 1, 1], hasTolerances = false }) {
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
  function tolerance() {
    // A caller can make the second of these tiny.
    const argument = math(
      'atan',
      pick([expression(1), binary('-', both('given[0]'), binary('*', constant(1.3), both('given[1]')))]),
    );
    const name = pick(Object.keys(helpers));
    const call = [`${name}(${argument[0]})`, `D.${name}(${argument[1]})`];
    const target = place();
    return join((a, b) => `${a} = ${b};`, target, binary('+', target, call));
  }
  const deferred = () => [
    pick([
      'setTimeout(() => see(u));',
      'queueMicrotask(() => see(box.w));',
      'Promise.resolve(v).then(see);',
      'setImmediate(see, list[1]);',
    ]),
    '',
  ];
  function statement(depth) {
    const [target, op, value] = [place(), pick(['+', '-', '*']), math('atan', expression(3))];
    const assign = [`${target[0]} ${op}= ${value[0]};`, `${target[1]} = ${binary(op, target, value)[1]};`];
    if (depth === 0) return assign;
    const sub = () => statement(depth - 1);
    return pick([
      () => assign,
      deferred,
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
  const body = Array.from({ length: 6 }, (_, i) =>
    hasTolerances && i % 4 === 1 ? tolerance() : statement(2),
  ).reduce((a, b) => join((x, y) => `${x}\n${y}`, a, b));
  const result = ['u', 'v', 'box.w', 'list[0]', 'typed[1]', 'outer[1]']
    .map(both)
    .reduce((a, b) => binary('+', a, b));
  const make = (side) =>
    `${HELPERS} const outer = []; return (x) => {
      const given = x.map((v, i) => ${side ? "D['/'](v, D.constant(units[i]))" : 'v / units[i]'}), p = [...given];
      let k = 0, [u, v] = p; outer[1] = p[2];
      const box = { w: p[2] }, list = [v, u, p[2]], typed = ${side ? '[u, v]' : 'Float64Array.of(u, v)'};
      ${body[side]} return ${result[side]}; }`;
  const [plain, onDuals] = [0, 1].map((side) => new Function('D', 'see', 'units', make(side))(D, see, units));
  const axis = (i) => [0, 1, 2].map((j) => +(i === j));
  return { text: make(0), plain, expectedAt: (x) => onDuals(x.map((value, i) => dual(value, axis(i)))) };
}
