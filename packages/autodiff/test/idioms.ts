// Functions of three numbers, in as many ways as JavaScript has to say things.
// biome-ignore-all lint: the idioms that a linter dislikes must work too
import spring, * as library from './library.js';

const { exp, max, PI } = Math;
const sum = (values) => [...values].reduce((a, b) => a + b, 0);

class Vector {
  static made = 0;
  static #unit = 2;
  #scale = 1;
  tag = 'vector';
  constructor(x, y = 1) {
    this.x = x * Vector.#unit;
    this.y = y;
    Vector.made++;
  }
  get norm() {
    return Math.sqrt(this.#dot(this));
  }
  set scale(to) {
    this.#scale = to / 2;
  }
  #dot({ x, y }) {
    return this.#scale * (this.x * x + this.y * y);
  }
  plus(other) {
    return new Vector(this.x + other.x * other.#scale, this.y + other.y);
  }
  *[Symbol.iterator]() {
    yield this.x * this.y;
    yield this.y;
  }
  static is(value) {
    return #scale in value;
  }
}
class Tilted extends Vector {
  constructor(x, y, z) {
    super(x * z, y);
    this.z = super.norm;
  }
  plus(other) {
    return super.plus(other).plus(this);
  }
}
class Implicit extends Tilted {}
class Plain extends Implicit {
  constructor() {
    super(...arguments);
  }
}
class Series extends Array {
  total() {
    return this.reduce((a, b) => a + b * b, 0);
  }
}
function Old(x) {
  this.x = x * x;
}
Old.prototype.valueOf = function () {
  return 3 * this.x;
};

class Model {
  #data = [1, 2, 3];
  #calls = 0;
  weight = 2;
  get #first() {
    return this.#data[0];
  }
  #miss(p, i) {
    return p[i] - this.#data[i];
  }
  loss(p) {
    this.#calls++;
    return this.weight * this.#first * sum(p.map((_, i) => this.#miss(p, i) ** 2));
  }
  field = (p) => this.weight * p[0] * p[1];
  closure() {
    return (p) => this.loss(p) * p[0];
  }
}

const model = new Model();
const outerVector = new Vector(1, 2);
const scratch = { list: [0, 0], typed: new Float64Array(4), map: new Map(), total: 0 };
let shared = 0;
const addToShared = (x) => {
  shared += x * x;
};
const memo = new Map();
const factorial = (n) => {
  if (!memo.has(n)) memo.set(n, n < 2 ? 1 : n * factorial(n - 1));
  return memo.get(n);
};
function withProperty(x) {
  return withProperty.factor * x * x;
}
withProperty.factor = 3;
function* powers(x) {
  for (let power = x; ; power *= x) yield power;
}
const countdown = (x) => ({
  [Symbol.iterator]() {
    let left = 3;
    return { next: () => ({ done: left === 0, value: x * left-- }) };
  },
});
const floats = new Float64Array(1);
const words = new Uint32Array(floats.buffer);
const exponentOf = (x) => {
  floats[0] = x;
  return ((words[1] >>> 20) & 0x7ff) - 1023;
};
const logByBits = (x) => {
  const exponent = exponentOf(x);
  words[1] = (words[1] & 0xfffff) | (1023 << 20);
  return exponent * Math.LN2 + Math.log(floats[0]);
};
const scaled = ((k, x) => k * x * x).bind(null, 3);
const rowTerms = [1, 2, 3].map((k) => (p) => k * p[k - 1] ** k);

export const userData = () => ({ scratch, outerVector: { ...outerVector }, memo });

export const idioms = {
  'every function of Math': ([a, b, c]) =>
    sum(
      'exp log sqrt cbrt expm1 log1p log2 log10 sin cos tan asin acos atan sinh cosh tanh asinh atanh abs'
        .split(' ')
        .map((name, i) => (i + 1) * Math[name](a * b * 0.5)),
    ) +
    Math.acosh(1 + c) * Math.atan2(a, c) * Math.hypot(a, b, c, 2) * a ** b * 2 ** c,
  'functions of Math under other names': (p) =>
    exp(max(...p, 0.1)) * PI + sum(p.map(Math.tanh)) * Math.min.apply(null, p),
  'rounding and remainders': ([a, b, c]) =>
    Math.floor(7 * a) * b +
    Math.ceil(c) * a +
    Math.round(9 * b) * c +
    Math.trunc(-5 * c) * Math.sign(a) * a +
    ((7 * c) % b) +
    ((9 * a) | 0) * b +
    ~~c * a,
  'an index that comes from a parameter': ([a, b, c]) => {
    const table = [a, b * b, c, a * c, 5];
    const i = Math.floor(3 * b);
    return table[i] + (3 * b - i) * (table[i + 1] - table[i]);
  },
  'destructuring with defaults and rests': (p) => {
    const f = ({ u, v: [w, ...others], z = u * 2, ...more }, [[q] = [w]] = [], k = z) =>
      u * w * others[0] * z * more.e * q * k;
    let [a, b] = p;
    [a, b] = [b, a * b];
    ({ a = 1, b: p[0] } = { a: a * a, b });
    return f({ u: a, v: p, e: b });
  },
  'compound assignment evaluates its target once': (p) => {
    const a = [1, 2, 3];
    let i = 0;
    a[i++] += p[0];
    a[i++] *= p[1];
    a[i] **= p[2];
    a[0]++;
    let x = p[0];
    const o = { n: null, z: 0, t: p[1] };
    o.n ??= p[2];
    o.z ||= x++;
    o.t &&= --x * o.t;
    x /= p[1];
    x -= a[1]--;
    return a[0] * a[1] * a[2] * o.n * o.z * o.t * x;
  },
  'optional chains': (p) => {
    const o = {
      f: (x) => x * x,
      list: p,
      k: 2,
      m(x) {
        return this.k * x;
      },
    };
    return (o.g?.(p[0]).x.y ?? o.f?.(p[1])) * (o.none?.list[0] ?? o?.list?.[2]) * o.m?.(p[0]);
  },
  'truthiness and type tests': ([a, b, c]) =>
    (a && b) *
    (c || 1) *
    (!a ? 0 : 2) *
    (typeof a === 'number' && typeof nowhere === 'undefined' && Number.isFinite(b) && !isNaN(c) ? +c : 0) *
    Number(a) *
    a.valueOf() *
    (a == null || a != a ? 0 : 1),
  'labels, switch, do and finally': (p) => {
    let total = 0;
    outer: for (var i = 0; i < 3; i++) {
      for (const j in p) {
        if (j > i) continue outer;
        switch (true) {
          case p[j] < 0.5:
            total += p[i] * p[j];
            break;
          default: {
            const total2 = p[j] ** 3;
            total += total2;
          }
        }
      }
    }
    try {
      do total *= p[0];
      while (total > 1.3);
      throw { total };
    } catch ({ total: thrown }) {
      total = thrown * p[1];
    } finally {
      total += p[2];
    }
    return total;
  },
  'branches that become selections': (p) => {
    const huber = (x) => {
      if (x < -1) return -x - 0.5;
      if (x > 1) return x - 0.5;
      return (x * x) / 2;
    };
    let total = 0;
    for (const x of p) {
      if (x > 0.6) total += Math.log(x - 0.6);
      else if (x > 0.35) total += x * x;
      let y = x * x;
      if (y >= 1) y = 1;
      total += huber(y * x * 2) + (x < 0.5 ? Math.sqrt(0.5 - x) : 0) + (x > 9 ? p.none.x : x);
    }
    return total;
  },
  'recursion and a memo of constants': function series(p, n = 5) {
    return n ? (p[n % 3] ** n / factorial(n)) * p[0] + series(p, n - 1) : 0;
  },
  'arguments, call, apply and bind': function () {
    const p = arguments[0];
    const f = function (x, y) {
      return this.k * x * y;
    };
    return (
      f.call({ k: p[0] }, p[1], 2) +
      f.apply({ k: 2 }, p) +
      f.bind({ k: p[2] }, p[0])(p[1]) +
      scaled(p[2]) +
      withProperty(p[0])
    );
  },
  'generators and iterators': ([a, b, c]) => {
    const [, second, third] = powers(a);
    function* both() {
      yield* countdown(b);
      yield c * (yield c ?? 0, 1);
    }
    const [u, v, w] = both();
    return second * third * u * v * w + sum(countdown(c)) ** 2;
  },
  'array methods': (p) => {
    const sorted = [...p, 0.55].sort((a, b) => b - a);
    const list = p
      .flatMap((x) => [x, x * x])
      .filter((x) => x > 0.2)
      .concat(p)
      .reverse();
    list.splice(1, 1, list.pop() * list.shift());
    return (
      sorted[0] * sorted[1] ** 2 +
      sum(list) ** 2 +
      p.indexOf(max(...p)) * p.at(-1) +
      p.find((x) => x) * Array.from({ length: 2 }, (_, i) => p[i] ** 2)[1] * new Array(2).fill(p[2])[1]
    );
  },
  'Map, Set and Object': (p) => {
    const map = new Map(p.map((x, i) => [`k${i}`, x * x]));
    let total = sum(new Set(p)) * sum(Object.values({ ...Object.fromEntries(map), extra: p[0] }));
    for (const [key, value] of map) total += key.length * value;
    map.forEach((value) => {
      total *= value + 1;
    });
    return total * Object.freeze(Object.assign({}, structuredClone({ p }))).p[1];
  },
  'typed arrays': (p) => {
    const a = Float64Array.from(p, (x) => x * x);
    const b = new Float64Array(6);
    b.set(a, 1);
    b.subarray(3).fill(p[0], 1);
    const [, first, ...rest] = b;
    let total =
      first * sum(rest) +
      sum(
        a
          .map((x, i) => x * p[i])
          .sort()
          .slice(1),
      );
    for (const [i, x] of new Float64Array(a).entries()) total += i * x;
    const {
      rows: [[corner]],
    } = { rows: [a] };
    a.forEach((x, i) => {
      if (i < 2) a[i + 1] += x;
    });
    return total * corner * Math.hypot(...a) * a.reduce((s, x) => s + x) * Int32Array.of(9 * p[1])[0];
  },
  'classes from outside': ([a, b, c]) => {
    const v = new Plain(a, b, c);
    v.scale = c;
    const { norm } = v.plus(outerVector);
    return (
      norm * v.z * sum(v) * (v instanceof Tilted && Vector.is(v) ? 1 : 0) +
      new Old(a) * 2 +
      Series.of(a, b).total() +
      new Series(a, c).total()
    );
  },
  'classes from inside': ([a, b, c]) => {
    class Base {
      #x = a;
      static k = b * b;
      get x() {
        return this.#x;
      }
      grow(by) {
        this.#x *= by;
        this.#x++;
        return this;
      }
    }
    class Child extends Base {
      constructor(...args) {
        super(...args);
      }
      grow(by) {
        return super.grow(by * c);
      }
    }
    return new Child().grow(Base.k).x ** 2;
  },
  'a method with private members': (p) => model.loss(p) + model.field(p),
  'a bound method': model.loss.bind(model),
  "an arrow that uses its maker's this": model.closure(),
  'an arrow that is a field': model.field,
  'scratch space outside': (p) => {
    scratch.list.length = 0;
    scratch.list.push(p[0] * p[1]);
    scratch.list[1] = p[2];
    scratch.typed.set(p);
    scratch.typed[3] = scratch.typed[0] * scratch.typed[2];
    scratch.map.set('x', p[1] ** 2);
    scratch.total = sum(scratch.list) * sum(scratch.typed) * scratch.map.get('x');
    return scratch.total;
  },
  'a variable that two functions share': (p) => {
    shared = 0;
    p.forEach(addToShared);
    return shared * p[0];
  },
  imports: (p) => spring(p[0]) * library.square(p[1]) * library.stiffness * p[2],
  'a closure for each row': (p) => sum(rowTerms.map((term) => term(p))) ** 2,
  'a helper that takes a number apart': ([a, b, c]) => logByBits(a * b) * c,
  'logging and text beside the point': (p) => {
    if (p.length > 3) console.log(`at ${p[0]}`);
    const tag = (strings, k) => strings.length * k;
    return tag`a${p[0]}b` * p[1] * `${p.length}`.length * Number(2n ** 2n) * p[2];
  },
};
