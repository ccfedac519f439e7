// What a formula may call, with derivatives.

/** A function of one or two numbers. Its slopes are given its arguments and its value. */
export interface Operation {
  value(a: number, b: number): number;
  slopes: readonly ((a: number, b: number, value: number) => number)[];
}

const of = (value: Operation['value'], ...slopes: Operation['slopes']): Operation => ({ value, slopes });

/** The operators by their signs, and the functions by their names. */
export function operations(): Map<string, Operation> {
  const { abs, cos, cosh, exp, log, sin, sinh, sqrt } = Math;
  // 0 to a power stays 0, whatever the logarithm says.
  const power = of(
    Math.pow,
    (a, b) => b && b * a ** (b - 1),
    (a, _, value) => value && value * log(a),
  );
  const logarithm = of(log, (a) => 1 / a);
  return new Map(
    Object.entries({
      '+': of(
        (a, b) => a + b,
        () => 1,
        () => 1,
      ),
      '-': of(
        (a, b) => a - b,
        () => 1,
        () => -1,
      ),
      '*': of(
        (a, b) => a * b,
        (_, b) => b,
        (a) => a,
      ),
      '/': of(
        (a, b) => a / b,
        (_, b) => 1 / b,
        (_, b, value) => -value / b,
      ),
      '**': power,
      pow: power,
      exp: of(exp, (_a, _b, value) => value),
      expm1: of(Math.expm1, exp),
      log: logarithm,
      ln: logarithm,
      log1p: of(Math.log1p, (a) => 1 / (1 + a)),
      log2: of(Math.log2, (a) => Math.LOG2E / a),
      log10: of(Math.log10, (a) => Math.LOG10E / a),
      sqrt: of(sqrt, (_a, _b, value) => 0.5 / value),
      cbrt: of(Math.cbrt, (_a, _b, value) => 1 / (3 * value * value)),
      abs: of(abs, Math.sign),
      sign: of(Math.sign, () => 0),
      sin: of(sin, cos),
      cos: of(cos, (a) => -sin(a)),
      tan: of(Math.tan, (_a, _b, value) => 1 + value * value),
      asin: of(Math.asin, (a) => 1 / sqrt(1 - a * a)),
      acos: of(Math.acos, (a) => -1 / sqrt(1 - a * a)),
      atan: of(Math.atan, (a) => 1 / (1 + a * a)),
      sinh: of(sinh, cosh),
      cosh: of(cosh, sinh),
      tanh: of(Math.tanh, (a) => cosh(a) ** -2),
      min: of(
        Math.min,
        (a, b) => +(a <= b),
        (a, b) => +(a > b),
      ),
      max: of(
        Math.max,
        (a, b) => +(a >= b),
        (a, b) => +(a < b),
      ),
    }),
  );
}
