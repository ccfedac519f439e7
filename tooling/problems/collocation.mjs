// Steers Van der Pol's oscillator to rest, by trapezoidal collocation. The parameters are x, y and u at each node.

/** The start, the objective and the options of the problem on so many nodes, and apart from them its derivatives. */
export function collocation(nodes) {
  const h = 10 / (nodes - 1);
  const [Y, U] = [nodes, 2 * nodes];
  const perVariable = (...values) => new Float64Array(3 * nodes).map((_, j) => values[Math.floor(j / nodes)]);
  const weights = perVariable(h, h, h).map((weight, j) => ((j + 1) % nodes > 1 ? weight : weight / 2));
  const push = (p, i) => (1 - p[Y + i] ** 2) * p[i] - p[Y + i] + p[U + i];

  function fn(p) {
    let sum = 0;
    for (let j = 0; j < p.length; j++) sum += weights[j] * p[j] * p[j];
    return sum;
  }

  function eq(p) {
    const gaps = new Float64Array(2 * nodes);
    gaps.set([p[0], p[Y] - 1]);
    for (let i = 0; i < nodes - 1; i++) {
      gaps[2 + i] = p[i + 1] - p[i] - (h / 2) * (push(p, i) + push(p, i + 1));
      gaps[nodes + 1 + i] = p[Y + i + 1] - p[Y + i] - (h / 2) * (p[i] + p[i + 1]);
    }
    return gaps;
  }

  function eqJacobian(p) {
    const count = 10 * nodes - 8;
    const [rows, columns, values] = [new Int32Array(count), new Int32Array(count), new Float64Array(count)];
    let next = 0;
    const add = (row, column, value) => {
      rows[next] = row;
      columns[next] = column;
      values[next++] = value;
    };
    add(0, 0, 1);
    add(1, Y, 1);
    for (let i = 0; i < nodes - 1; i++) {
      for (let k = i, sign = -1; k <= i + 1; k++, sign = 1) {
        add(2 + i, k, sign - (h / 2) * (1 - p[Y + k] ** 2));
        add(2 + i, Y + k, (h / 2) * (2 * p[k] * p[Y + k] + 1));
        add(2 + i, U + k, -h / 2);
        add(nodes + 1 + i, Y + k, sign);
        add(nodes + 1 + i, k, -h / 2);
      }
    }
    return { rows, columns, values };
  }

  return {
    start: perVariable(0, 0, 0),
    fn,
    options: { lower: perVariable(-0.25, -Infinity, -1), upper: perVariable(Infinity, Infinity, 1), eq },
    derivatives: { gr: (p) => p.map((each, j) => 2 * weights[j] * each), eqJacobian },
  };
}
