// Parses formulas into a tape: a list of operations, each on the results of earlier ones.
// A formula uses x1..xn, numbers, pi, + - * / ^, parentheses, atan2 and the FUNCTIONS below.

/** Operation codes. POWC has a constant exponent; UNARY + k is the kth of FUNCTIONS. */
export const [CONST, ADD, SUB, MUL, DIV, POW, POWC, ATAN2, UNARY] = [0, 1, 2, 3, 4, 5, 6, 7, 8];

/** name: [value, first derivative, second derivative], given the argument a and the value v. */
export const FUNCTIONS = {
  exp: [Math.exp, (_, v) => v, (_, v) => v],
  log: [Math.log, (a) => 1 / a, (a) => -1 / (a * a)],
  sqrt: [Math.sqrt, (_, v) => 0.5 / v, (a, v) => -0.25 / (a * v)],
  sin: [Math.sin, Math.cos, (_, v) => -v],
  cos: [Math.cos, (a) => -Math.sin(a), (_, v) => -v],
  tan: [Math.tan, (_, v) => 1 + v * v, (_, v) => 2 * v * (1 + v * v)],
  tanh: [Math.tanh, (_, v) => 1 - v * v, (_, v) => -2 * v * (1 - v * v)],
  atan: [Math.atan, (a) => 1 / (1 + a * a), (a) => (-2 * a) / (1 + a * a) ** 2],
  abs: [Math.abs, Math.sign, () => 0],
  sign: [Math.sign, () => 0, () => 0],
};
const NAMES = Object.keys(FUNCTIONS);
const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[a-z]\w*|\S/gi;

/** A growing tape whose first n nodes are the parameters. Equal subexpressions share a node. */
class Nodes {
  #seen = new Map();

  constructor(n) {
    this.n = n;
    this.list = Array.from({ length: n }, () => ({ op: CONST, left: 0, right: 0, value: 0 }));
  }

  add(op, left, right = left, value = 0) {
    const key = `${op},${left},${right},${value}`;
    if (!this.#seen.has(key)) this.#seen.set(key, this.list.push({ op, left, right, value }) - 1);
    return this.#seen.get(key);
  }

  number(value) {
    return this.add(CONST, 0, 0, value);
  }

  /** The node's value if it is a number, else undefined. */
  constantAt(node) {
    return node >= this.n && this.list[node].op === CONST ? this.list[node].value : undefined;
  }
}

/** Adds one formula to `nodes` by recursive descent, and returns the node that holds its value. */
function parse(text, nodes) {
  const tokens = text.match(TOKEN);
  let at = 0;
  const take = (token) => tokens[at] === token && ++at;
  const fail = () => {
    throw new Error(`cannot read "${tokens[at]}" in ${text.slice(0, 200)}`);
  };
  const between = (open, close) => {
    if (open && !take(open)) fail();
    const node = sum();
    return take(close) ? node : fail();
  };
  const chain = (operand, operators) => {
    let node = operand();
    while (Object.hasOwn(operators, tokens[at])) node = nodes.add(operators[tokens[at++]], node, operand());
    return node;
  };
  const sum = () => chain(product, { '+': ADD, '-': SUB });
  const product = () => chain(signed, { '*': MUL, '/': DIV });
  const signed = () => {
    if (take('+')) return signed();
    if (!take('-')) return power();
    const node = signed();
    const constant = nodes.constantAt(node);
    return constant === undefined ? nodes.add(SUB, nodes.number(0), node) : nodes.number(-constant);
  };
  const power = () => {
    const base = atom();
    if (!take('^')) return base;
    const exponent = signed();
    const constant = nodes.constantAt(exponent);
    if (constant === 0) return nodes.number(1);
    if (constant === 1) return base;
    if (constant === 2) return nodes.add(MUL, base, base);
    return nodes.add(constant === undefined ? POW : POWC, base, exponent);
  };
  const atom = () => {
    const token = tokens[at] ?? fail();
    if (token === '(') return between('(', ')');
    const parameter = /^x[1-9]\d*$/.test(token) ? Number(token.slice(1)) : Infinity;
    const isNumber = /^[\d.]/.test(token);
    if (!isNumber && parameter > nodes.n && !['pi', 'atan2', ...NAMES].includes(token)) fail();
    at++;
    if (isNumber) return nodes.number(Number(token));
    if (parameter <= nodes.n) return parameter - 1;
    if (token === 'pi') return nodes.number(Math.PI);
    if (token === 'atan2') return nodes.add(ATAN2, between('(', ','), between('', ')'));
    return nodes.add(UNARY + NAMES.indexOf(token), between('(', ')'));
  };
  const root = sum();
  return at < tokens.length ? fail() : root;
}

/** The tape of Σ residual² + Σ term. `roots` are the residuals' nodes, and `top` is the objective's. */
export function buildTape(n, residuals, terms) {
  const nodes = new Nodes(n);
  const roots = residuals.map((text) => parse(text, nodes));
  const squares = roots.map((root) => nodes.add(MUL, root, root));
  const parts = [...squares, ...terms.map((text) => parse(text, nodes))];
  const top = parts.reduce((total, part) => nodes.add(ADD, total, part));
  const column = (Type, field) => Type.from(nodes.list, (node) => node[field]);
  return {
    op: column(Uint8Array, 'op'),
    left: column(Int32Array, 'left'),
    right: column(Int32Array, 'right'),
    value: column(Float64Array, 'value'),
    roots,
    top,
  };
}
