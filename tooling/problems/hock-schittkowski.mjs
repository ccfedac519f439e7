// Constrained problems from Hock and Schittkowski (1981), Test Examples for Nonlinear Programming Codes,
// with their published starts and optimal values. `ineq` must be at least 0.
import { compile } from './formula.mjs';

const R2 = Math.SQRT2;
const ROSENBROCK = '100*(x2 - x1^2)^2 + (1 - x1)^2';
const HS78_CONSTRAINTS = ['x1^2 + x2^2 + x3^2 + x4^2 + x5^2 - 10', 'x2*x3 - 5*x4*x5', 'x1^3 + x2^3 + 1'];
const HS83 = [
  '85.334407 + 0.0056858*x2*x5 + 0.0006262*x1*x4 - 0.0022053*x3*x5',
  '80.51249 + 0.0071317*x2*x5 + 0.0029955*x1*x2 + 0.0021813*x3^2 - 90',
  '9.300961 + 0.0047026*x3*x5 + 0.0012547*x1*x3 + 0.0019085*x3*x4 - 20',
];
const hs74 = (a, minimum) => ({
  x0: [0, 0, 0, 0],
  f: '3*x1 + 1e-6*x1^3 + 2*x2 + 2e-6/3*x2^3',
  eq: [
    '1000*sin(-x3 - 0.25) + 1000*sin(-x4 - 0.25) + 894.8 - x1',
    '1000*sin(x3 - 0.25) + 1000*sin(x3 - x4 - 0.25) + 894.8 - x2',
    '1000*sin(x4 - 0.25) + 1000*sin(x4 - x3 - 0.25) + 1294.8',
  ],
  ineq: [`x4 - x3 + ${a}`, `x3 - x4 + ${a}`],
  lower: [0, 0, -a, -a],
  upper: [1200, 1200, a, a],
  minimum,
});

const PUBLISHED = {
  6: { x0: [-1.2, 1], f: '(1 - x1)^2', eq: ['10*(x2 - x1^2)'], minimum: 0 },
  7: { x0: [2, 2], f: 'log(1 + x1^2) - x2', eq: ['(1 + x1^2)^2 + x2^2 - 4'], minimum: -Math.sqrt(3) },
  10: { x0: [-10, 10], f: 'x1 - x2', ineq: ['-3*x1^2 + 2*x1*x2 - x2^2 + 1'], minimum: -1 },
  11: { x0: [4.9, 0.1], f: '(x1 - 5)^2 + x2^2 - 25', ineq: ['x2 - x1^2'], minimum: -8.498464223 },
  12: { x0: [0, 0], f: '0.5*x1^2 + x2^2 - x1*x2 - 7*x1 - 7*x2', ineq: ['25 - 4*x1^2 - x2^2'], minimum: -30 },
  14: {
    x0: [2, 2],
    f: '(x1 - 2)^2 + (x2 - 1)^2',
    eq: ['x1 - 2*x2 + 1'],
    ineq: ['1 - 0.25*x1^2 - x2^2'],
    minimum: 9 - 2.875 * Math.sqrt(7),
  },
  15: { x0: [-2, 1], f: ROSENBROCK, ineq: ['x1*x2 - 1', 'x1 + x2^2'], upper: [0.5, null], minimum: 306.5 },
  18: {
    x0: [2, 2],
    f: '0.01*x1^2 + x2^2',
    ineq: ['x1*x2 - 25', 'x1^2 + x2^2 - 25'],
    lower: [2, 0],
    upper: 50,
    minimum: 5,
  },
  19: {
    x0: [20.1, 5.84],
    f: '(x1 - 10)^3 + (x2 - 20)^3',
    ineq: ['(x1 - 5)^2 + (x2 - 5)^2 - 100', '82.81 - (x2 - 5)^2 - (x1 - 6)^2'],
    lower: [13, 0],
    upper: 100,
    minimum: -6961.81387558,
  },
  23: {
    x0: [3, 1],
    f: 'x1^2 + x2^2',
    ineq: ['x1 + x2 - 1', 'x1^2 + x2^2 - 1', '9*x1^2 + x2^2 - 9', 'x1^2 - x2', 'x2^2 - x1'],
    lower: -50,
    upper: 50,
    minimum: 2,
  },
  26: { x0: [-2.6, 2, 2], f: '(x1 - x2)^2 + (x2 - x3)^4', eq: ['(1 + x2^2)*x1 + x3^4 - 3'], minimum: 0 },
  27: { x0: [2, 2, 2], f: '0.01*(x1 - 1)^2 + (x2 - x1^2)^2', eq: ['x1 + x3^2 + 1'], minimum: 0.04 },
  29: { x0: [1, 1, 1], f: '-x1*x2*x3', ineq: ['48 - x1^2 - 2*x2^2 - 4*x3^2'], minimum: -16 * R2 },
  32: {
    x0: [0.1, 0.7, 0.2],
    f: '(x1 + 3*x2 + x3)^2 + 4*(x1 - x2)^2',
    eq: ['1 - x1 - x2 - x3'],
    ineq: ['6*x2 + 4*x3 - x1^3 - 3'],
    lower: 0,
    minimum: 1,
  },
  33: {
    x0: [0, 0, 3],
    f: '(x1 - 1)*(x1 - 2)*(x1 - 3) + x3',
    ineq: ['x3^2 - x2^2 - x1^2', 'x1^2 + x2^2 + x3^2 - 4'],
    lower: 0,
    upper: [null, null, 5],
    minimum: R2 - 6,
  },
  34: {
    x0: [0, 1.05, 2.9],
    f: '-x1',
    ineq: ['x2 - exp(x1)', 'x3 - exp(x2)'],
    lower: 0,
    upper: [100, 100, 10],
    minimum: -Math.log(Math.log(10)),
  },
  35: {
    x0: [0.5, 0.5, 0.5],
    f: '9 - 8*x1 - 6*x2 - 4*x3 + 2*x1^2 + 2*x2^2 + x3^2 + 2*x1*x2 + 2*x1*x3',
    ineq: ['3 - x1 - x2 - 2*x3'],
    lower: 0,
    minimum: 1 / 9,
  },
  37: {
    x0: [10, 10, 10],
    f: '-x1*x2*x3',
    ineq: ['72 - x1 - 2*x2 - 2*x3', 'x1 + 2*x2 + 2*x3'],
    lower: 0,
    upper: 42,
    minimum: -3456,
  },
  39: { x0: [2, 2, 2, 2], f: '-x1', eq: ['x2 - x1^3 - x3^2', 'x1^2 - x2 - x4^2'], minimum: -1 },
  40: {
    x0: [0.8, 0.8, 0.8, 0.8],
    f: '-x1*x2*x3*x4',
    eq: ['x1^3 + x2^2 - 1', 'x1^2*x4 - x3', 'x4^2 - x2'],
    minimum: -0.25,
  },
  43: {
    x0: [0, 0, 0, 0],
    f: 'x1^2 + x2^2 + 2*x3^2 + x4^2 - 5*x1 - 5*x2 - 21*x3 + 7*x4',
    ineq: [
      '8 - x1^2 - x2^2 - x3^2 - x4^2 - x1 + x2 - x3 + x4',
      '10 - x1^2 - 2*x2^2 - x3^2 - 2*x4^2 + x1 + x4',
      '5 - 2*x1^2 - x2^2 - x3^2 - 2*x1 + x2 + x4',
    ],
    minimum: -44,
  },
  46: {
    x0: [R2 / 2, 1.75, 0.5, 2, 2],
    f: '(x1 - x2)^2 + (x3 - 1)^2 + (x4 - 1)^4 + (x5 - 1)^6',
    eq: ['x1^2*x4 + sin(x4 - x5) - 1', 'x2 + x3^4*x4^2 - 2'],
    minimum: 0,
  },
  // Its six equalities have rank five, and the start leads to the higher of its two minima, 20/3.
  55: {
    x0: [1, 2, 0, 0, 0, 2],
    f: 'x1 + 2*x2 + 4*x5 + exp(x1*x4)',
    eq: [
      'x1 + 2*x2 + 5*x5 - 6',
      'x1 + x2 + x3 - 3',
      'x4 + x5 + x6 - 2',
      'x1 + x4 - 1',
      'x2 + x5 - 2',
      'x3 + x6 - 2',
    ],
    lower: 0,
    upper: [1, null, null, 1, null, null],
    minimum: 19 / 3,
  },
  60: {
    x0: [2, 2, 2],
    f: '(x1 - 1)^2 + (x1 - x2)^2 + (x2 - x3)^4',
    eq: ['x1*(1 + x2^2) + x3^4 - 4 - 3*sqrt(2)'],
    lower: -10,
    upper: 10,
    minimum: 0.03256820025,
  },
  61: {
    x0: [0, 0, 0],
    f: '4*x1^2 + 2*x2^2 + 2*x3^2 - 33*x1 + 16*x2 - 24*x3',
    eq: ['3*x1 - 2*x2^2 - 7', '4*x1 - x3^2 - 11'],
    minimum: -143.6461422,
  },
  62: {
    x0: [0.7, 0.2, 0.1],
    f: '-32.174*(255*log((x1 + x2 + x3 + 0.03)/(0.09*x1 + x2 + x3 + 0.03)) + 280*log((x2 + x3 + 0.03)/(0.07*x2 + x3 + 0.03)) + 290*log((x3 + 0.03)/(0.13*x3 + 0.03)))',
    eq: ['x1 + x2 + x3 - 1'],
    lower: 0,
    upper: 1,
    minimum: -26272.51448,
  },
  63: {
    x0: [2, 2, 2],
    f: '1000 - x1^2 - 2*x2^2 - x3^2 - x1*x2 - x1*x3',
    eq: ['8*x1 + 14*x2 + 7*x3 - 56', 'x1^2 + x2^2 + x3^2 - 25'],
    lower: 0,
    minimum: 961.7151721,
  },
  64: {
    x0: [1, 1, 1],
    f: '5*x1 + 50000/x1 + 20*x2 + 72000/x2 + 10*x3 + 144000/x3',
    ineq: ['1 - 4/x1 - 32/x2 - 120/x3'],
    lower: 1e-5,
    minimum: 6299.842428,
  },
  65: {
    x0: [-4.5, 4.5, 0],
    f: '(x1 - x2)^2 + (x1 + x2 - 10)^2/9 + (x3 - 5)^2',
    ineq: ['48 - x1^2 - x2^2 - x3^2'],
    lower: [-4.5, -4.5, -5],
    upper: [4.5, 4.5, 5],
    minimum: 0.9535288567,
  },
  71: {
    x0: [1, 5, 5, 1],
    f: 'x1*x4*(x1 + x2 + x3) + x3',
    eq: ['x1^2 + x2^2 + x3^2 + x4^2 - 40'],
    ineq: ['x1*x2*x3*x4 - 25'],
    lower: 1,
    upper: 5,
    minimum: 17.0140173,
  },
  72: {
    x0: [1, 1, 1, 1],
    f: '1 + x1 + x2 + x3 + x4',
    ineq: ['0.0401 - 4/x1 - 2.25/x2 - 1/x3 - 0.25/x4', '0.010085 - 0.16/x1 - 0.36/x2 - 0.64/x3 - 0.64/x4'],
    lower: 0.001,
    upper: [4e5, 3e5, 2e5, 1e5],
    minimum: 727.67936,
  },
  73: {
    x0: [1, 1, 1, 1],
    f: '24.55*x1 + 26.75*x2 + 39*x3 + 40.5*x4',
    eq: ['x1 + x2 + x3 + x4 - 1'],
    ineq: [
      '2.3*x1 + 5.6*x2 + 11.1*x3 + 1.3*x4 - 5',
      '12*x1 + 11.9*x2 + 41.8*x3 + 52.1*x4 - 21 - 1.645*sqrt(0.28*x1^2 + 0.19*x2^2 + 20.5*x3^2 + 0.62*x4^2)',
    ],
    lower: 0,
    minimum: 29.894378,
  },
  74: hs74(0.55, 5126.4981),
  75: hs74(0.48, 5174.4127),
  77: {
    x0: [2, 2, 2, 2, 2],
    f: '(x1 - 1)^2 + (x1 - x2)^2 + (x3 - 1)^2 + (x4 - 1)^4 + (x5 - 1)^6',
    eq: ['x1^2*x4 + sin(x4 - x5) - 2*sqrt(2)', 'x2 + x3^4*x4^2 - 8 - sqrt(2)'],
    minimum: 0.24150513,
  },
  78: { x0: [-2, 1.5, 2, -1, -1], f: 'x1*x2*x3*x4*x5', eq: HS78_CONSTRAINTS, minimum: -2.91970041 },
  80: {
    x0: [-2, 2, 2, -1, -1],
    f: 'exp(x1*x2*x3*x4*x5)',
    eq: HS78_CONSTRAINTS,
    lower: [-2.3, -2.3, -3.2, -3.2, -3.2],
    upper: [2.3, 2.3, 3.2, 3.2, 3.2],
    minimum: 0.0539498478,
  },
  83: {
    x0: [78, 33, 27, 27, 27],
    f: '5.3578547*x3^2 + 0.8356891*x1*x5 + 37.293239*x1 - 40792.141',
    ineq: HS83.flatMap((c, i) => [c, `${[92, 20, 5][i]} - (${c})`]),
    lower: [78, 33, 27, 27, 27],
    upper: [102, 45, 45, 45, 45],
    minimum: -30665.53867,
  },
  93: {
    x0: [5.54, 4.4, 12.02, 11.82, 0.702, 0.852],
    f: '0.0204*x1*x4*(x1 + x2 + x3) + 0.0187*x2*x3*(x1 + 1.57*x2 + x4) + 0.0607*x1*x4*x5^2*(x1 + x2 + x3) + 0.0437*x2*x3*x6^2*(x1 + 1.57*x2 + x4)',
    ineq: [
      '0.001*x1*x2*x3*x4*x5*x6 - 2.07',
      '1 - 0.00062*x1*x4*x5^2*(x1 + x2 + x3) - 0.00058*x2*x3*x6^2*(x1 + 1.57*x2 + x4)',
    ],
    lower: 0,
    minimum: 135.075961,
  },
  100: {
    x0: [1, 2, 0, 4, 0, 1, 1],
    f: '(x1 - 10)^2 + 5*(x2 - 12)^2 + x3^4 + 3*(x4 - 11)^2 + 10*x5^6 + 7*x6^2 + x7^4 - 4*x6*x7 - 10*x6 - 8*x7',
    ineq: [
      '127 - 2*x1^2 - 3*x2^4 - x3 - 4*x4^2 - 5*x5',
      '282 - 7*x1 - 3*x2 - 10*x3^2 - x4 + x5',
      '196 - 23*x1 - x2^2 - 6*x6^2 + 8*x7',
      '-4*x1^2 - x2^2 + 3*x1*x2 - 2*x3^2 - 5*x6 + 11*x7',
    ],
    minimum: 680.6300573,
  },
  // The book's 7049.330923 is not quite optimal; this is the accepted value.
  106: {
    x0: [5000, 5000, 5000, 200, 350, 150, 225, 425],
    f: 'x1 + x2 + x3',
    ineq: [
      '1 - 0.0025*(x4 + x6)',
      '1 - 0.0025*(x5 + x7 - x4)',
      '1 - 0.01*(x8 - x5)',
      'x1*x6 - 833.33252*x4 - 100*x1 + 83333.333',
      'x2*x7 - 1250*x5 - x2*x4 + 1250*x4',
      'x3*x8 - 1250000 - x3*x5 + 2500*x5',
    ],
    lower: [100, 1000, 1000, 10, 10, 10, 10, 10],
    upper: [1e4, 1e4, 1e4, 1000, 1000, 1000, 1000, 1000],
    minimum: 7049.2480205,
  },
  108: {
    x0: Array(9).fill(1),
    f: '-0.5*(x1*x4 - x2*x3 + x3*x9 - x5*x9 + x5*x8 - x6*x7)',
    ineq: [
      '1 - x3^2 - x4^2',
      '1 - x9^2',
      '1 - x5^2 - x6^2',
      '1 - x1^2 - (x2 - x9)^2',
      '1 - (x1 - x5)^2 - (x2 - x6)^2',
      '1 - (x1 - x7)^2 - (x2 - x8)^2',
      '1 - (x3 - x5)^2 - (x4 - x6)^2',
      '1 - (x3 - x7)^2 - (x4 - x8)^2',
      '1 - x7^2 - (x8 - x9)^2',
      'x1*x4 - x2*x3',
      'x3*x9',
      '-x5*x9',
      'x5*x8 - x6*x7',
    ],
    lower: [...Array(8).fill(null), 0],
    minimum: -Math.sqrt(3) / 2,
  },
  113: {
    x0: [2, 3, 5, 5, 1, 2, 7, 3, 6, 10],
    f: 'x1^2 + x2^2 + x1*x2 - 14*x1 - 16*x2 + (x3 - 10)^2 + 4*(x4 - 5)^2 + (x5 - 3)^2 + 2*(x6 - 1)^2 + 5*x7^2 + 7*(x8 - 11)^2 + 2*(x9 - 10)^2 + (x10 - 7)^2 + 45',
    ineq: [
      '105 - 4*x1 - 5*x2 + 3*x7 - 9*x8',
      '-10*x1 + 8*x2 + 17*x7 - 2*x8',
      '8*x1 - 2*x2 - 5*x9 + 2*x10 + 12',
      '-3*(x1 - 2)^2 - 4*(x2 - 3)^2 - 2*x3^2 + 7*x4 + 120',
      '-5*x1^2 - 8*x2 - (x3 - 6)^2 + 2*x4 + 40',
      '-0.5*(x1 - 8)^2 - 2*(x2 - 4)^2 - 3*x5^2 + x6 + 30',
      '-x1^2 - 2*(x2 - 2)^2 + 2*x1*x2 - 14*x5 + 6*x6',
      '3*x1 - 6*x2 - 12*(x9 - 8)^2 + 7*x10',
    ],
    minimum: 24.3062091,
  },
};

/** The same problem with each equality given again, times 3. */
const redundant = (problem) => ({ ...problem, eq: problem.eq.flatMap((c) => [c, `3*(${c})`]) });

/** The problems as formulas: { name, x0, f, eq, ineq, lower?, upper?, minimum }. */
export const constrainedProblems = [
  ...Object.entries(PUBLISHED).map(([number, problem]) => ({ name: `hs${number}`, ...problem })),
  ...[7, 39, 71, 78].map((number) => ({ name: `hs${number}-redundant`, ...redundant(PUBLISHED[number]) })),
].map((problem) => ({ eq: [], ineq: [], ...problem }));

/** { fn, plain, exact }: the objective, and the options without and with derivatives. */
export function pose({ x0, f, eq, ineq, lower, upper }) {
  const { fn, gr } = compile({ x0, terms: [f] });
  const plain = { lower, upper };
  const exact = { gr };
  for (const [name, residuals] of Object.entries({ eq, ineq })) {
    if (residuals.length === 0) continue;
    const constraints = compile({ x0, residuals });
    plain[name] = constraints.residuals;
    exact[`${name}Jacobian`] = constraints.jacobian;
  }
  return { fn, plain, exact: { ...plain, ...exact } };
}

/** { violation, solved } of a point: solved means within 1e-6 of feasible, and of the minimum (relative, above 1). */
export function judgePoint(problem, par) {
  const { fn, plain } = pose(problem);
  const violation = Math.max(
    0,
    ...(plain.eq?.(par) ?? []).map(Math.abs),
    ...(plain.ineq?.(par) ?? []).map((c) => -c),
  );
  const gap = Math.abs(fn(par) - problem.minimum) / Math.max(1, Math.abs(problem.minimum));
  return { violation, solved: violation <= 1e-6 && gap <= 1e-6 };
}
