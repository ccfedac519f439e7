// Turns a problem written as formulas into its objective and exact derivatives, by automatic differentiation.
//
// A problem is { name, x0, lower?, upper?, residuals?, terms?, minima }.
// Its objective is the sum of the squared `residuals` plus the sum of the `terms`.
import { ADD, ATAN2, buildTape, CONST, DIV, FUNCTIONS, MUL, POW, POWC, SUB, UNARY } from './tape.mjs';

const RULES = Object.values(FUNCTIONS);

/** A product in which 0 beats Infinity and NaN, so that an unused branch cannot spoil a derivative. */
const times = (p, q) => (p === 0 || q === 0 ? 0 : p * q);

/** Returns { fn, gr, hess, residuals, jacobian }; vectors are plain arrays, matrices arrays of rows. */
export function compile({ x0, residuals = [], terms = [] }) {
  const n = x0.length;
  const { op, left, right, value, roots, top } = buildTape(n, residuals, terms);
  const size = op.length;
  const buffers = (count) => Array.from({ length: count }, () => new Float64Array(size));
  // Each node's first and second partial derivatives in its left (a) and right (b) operands.
  const [da, db, daa, dab, dbb] = buffers(5);
  // The objective's derivative in each node; each node's in one parameter; and the first's in that parameter.
  const [adjoint, dot, adjointDot] = buffers(3);
  const varies = new Uint8Array(size).fill(1, 0, n);
  for (let i = n; i < size; i++) varies[i] = op[i] !== CONST && (varies[left[i]] || varies[right[i]]);

  function forward(x) {
    for (let i = 0; i < n; i++) value[i] = x[i];
    for (let i = n; i < size; i++) {
      const p = value[left[i]];
      const q = value[right[i]];
      switch (op[i]) {
        case CONST:
          break;
        case ADD:
          value[i] = p + q;
          break;
        case SUB:
          value[i] = p - q;
          break;
        case MUL:
          value[i] = p * q;
          break;
        case DIV:
          value[i] = p / q;
          break;
        case POW:
        case POWC:
          value[i] = p ** q;
          break;
        case ATAN2:
          value[i] = Math.atan2(p, q);
          break;
        default:
          value[i] = RULES[op[i] - UNARY][0](p);
      }
    }
    return value[top];
  }

  function partials(x) {
    forward(x);
    for (let i = n; i < size; i++) {
      if (!varies[i]) continue;
      const p = value[left[i]];
      const q = value[right[i]];
      const w = value[i];
      switch (op[i]) {
        case ADD:
          da[i] = 1;
          db[i] = 1;
          break;
        case SUB:
          da[i] = 1;
          db[i] = -1;
          break;
        case MUL:
          da[i] = q;
          db[i] = p;
          dab[i] = 1;
          break;
        case DIV:
          da[i] = 1 / q;
          db[i] = -w / q;
          dab[i] = -1 / (q * q);
          dbb[i] = (2 * w) / (q * q);
          break;
        case POW:
        case POWC:
          da[i] = q * p ** (q - 1);
          daa[i] = q * (q - 1) * p ** (q - 2);
          if (op[i] === POWC) break;
          db[i] = times(w, Math.log(p));
          dab[i] = times(p ** (q - 1), 1 + q * Math.log(p));
          dbb[i] = times(w, Math.log(p) ** 2);
          break;
        case ATAN2: {
          const r = p * p + q * q;
          da[i] = q / r;
          db[i] = -p / r;
          daa[i] = (-2 * p * q) / (r * r);
          dbb[i] = -daa[i];
          dab[i] = (p * p - q * q) / (r * r);
          break;
        }
        default:
          da[i] = RULES[op[i] - UNARY][1](p, w);
          daa[i] = RULES[op[i] - UNARY][2](p, w);
      }
    }
  }

  function reverse(x) {
    partials(x);
    adjoint.fill(0)[top] = 1;
    for (let i = size - 1; i >= n; i--) {
      if (!varies[i]) continue;
      adjoint[left[i]] += times(adjoint[i], da[i]);
      adjoint[right[i]] += times(adjoint[i], db[i]);
    }
  }

  function tangent(j) {
    dot.fill(0)[j] = 1;
    for (let i = n; i < size; i++)
      if (varies[i]) dot[i] = times(da[i], dot[left[i]]) + times(db[i], dot[right[i]]);
  }

  function hessianRow(j) {
    tangent(j);
    adjointDot.fill(0);
    for (let i = size - 1; i >= n; i--) {
      if (!varies[i]) continue;
      const p = dot[left[i]];
      const q = dot[right[i]];
      adjointDot[left[i]] +=
        times(adjointDot[i], da[i]) + times(adjoint[i], times(daa[i], p) + times(dab[i], q));
      adjointDot[right[i]] +=
        times(adjointDot[i], db[i]) + times(adjoint[i], times(dab[i], p) + times(dbb[i], q));
    }
    return Array.from(adjointDot.subarray(0, n));
  }

  return {
    fn: forward,
    gr(x) {
      reverse(x);
      return Array.from(adjoint.subarray(0, n));
    },
    hess(x) {
      reverse(x);
      return x0.map((_, j) => hessianRow(j));
    },
    residuals(x) {
      forward(x);
      return roots.map((root) => value[root]);
    },
    jacobian(x) {
      partials(x);
      const rows = roots.map(() => Array(n));
      for (let j = 0; j < n; j++) {
        tangent(j);
        for (let k = 0; k < roots.length; k++) rows[k][j] = dot[roots[k]];
      }
      return rows;
    },
  };
}
