import { load, race } from '../tools.mjs';

export const title = 'A frame of a dragged sketch, with findRoot and warm';

const FRAMES = 30;

/** A chain of rectangles, whose first corner is pinned and whose last follows the mouse. */
function sketch(count) {
  const corners = (k) => [
    [100 * k, 0],
    [100 * k + 60, 0],
    [100 * k + 60, 40],
    [100 * k, 40],
  ];
  const start = Array.from({ length: count }, (_, k) => corners(k)).flat();
  const held = 4 * count - 2;
  const length = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
  const cosine = (a, b, c) =>
    ((a[0] - b[0]) * (c[0] - b[0]) + (a[1] - b[1]) * (c[1] - b[1])) / (length(a, b) * length(c, b));
  const equationsAt = (frame) => {
    const mouse = [
      start[held][0] - 60 * (1 - Math.cos(frame / 20)),
      start[held][1] + 60 * Math.sin(frame / 20),
    ];
    return (points) => {
      const gaps = [...points[0], points[held][0] - mouse[0], points[held][1] - mouse[1]];
      for (let k = 0; k < count; k++) {
        const [a, b, c, d] = points.slice(4 * k, 4 * k + 4);
        gaps.push(cosine(a, b, c), cosine(b, c, d), cosine(c, d, a), length(a, b) - 60);
        if (k > 0) gaps.push(length(points[4 * k - 3], a) - 40);
      }
      return gaps;
    };
  };
  return { start, equationsAt };
}

/** Solves a positive definite system in place, by Gaussian elimination. */
function eliminate(matrix, right) {
  const m = right.length;
  for (let k = 0; k < m; k++) {
    for (let i = k + 1; i < m; i++) {
      const factor = matrix[i][k] / matrix[k][k];
      for (let j = k; j < m; j++) matrix[i][j] -= factor * matrix[k][j];
      right[i] -= factor * right[k];
    }
  }
  for (let i = m - 1; i >= 0; i--) {
    for (let j = i + 1; j < m; j++) right[i] -= matrix[i][j] * right[j];
    right[i] /= matrix[i][i];
  }
  return right;
}

function dot(a, b) {
  let sum = 0;
  for (let j = 0; j < a.length; j++) sum += a[j] * b[j];
  return sum;
}

/** Newton's method with the shortest step, −Jᵀ(JJᵀ)⁻¹f, from forward differences and with no safeguard. */
function plainNewton(start, equations) {
  const points = start.map((point) => [...point]);
  const n = 2 * points.length;
  for (let gaps = equations(points); gaps.some((gap) => Math.abs(gap) > 1e-10); gaps = equations(points)) {
    const rows = gaps.map(() => new Float64Array(n));
    for (let j = 0; j < n; j++) {
      const point = points[j >> 1];
      const before = point[j & 1];
      point[j & 1] += 1e-6;
      const moved = equations(points);
      point[j & 1] = before;
      for (let i = 0; i < gaps.length; i++) rows[i][j] = (moved[i] - gaps[i]) / 1e-6;
    }
    const gram = rows.map(() => new Float64Array(rows.length));
    for (let i = 0; i < rows.length; i++)
      for (let k = 0; k <= i; k++) gram[i][k] = gram[k][i] = dot(rows[i], rows[k]);
    const weights = eliminate(gram, gaps);
    for (let i = 0; i < rows.length; i++)
      for (let j = 0; j < n; j++) points[j >> 1][j & 1] -= weights[i] * rows[i][j];
  }
  return points;
}

export async function* measure() {
  const [{ warmStart }, { findRoot }] = await Promise.all([load('@optx/core'), load('@optx/roots')]);
  for (const [count, atMost] of [
    [3, 2],
    [15, 1],
  ]) {
    const { start, equationsAt } = sketch(count);
    /** A task that drags the mouse out and back, from where it last ended. */
    const dragging = (solve) => {
      let points = start;
      return () => {
        for (let k = 1; k <= FRAMES; k++) points = solve(points, equationsAt(Math.min(k, FRAMES - k)));
      };
    };
    const warm = warmStart();
    function withOptx(points, equations) {
      const result = findRoot(points, equations, { warm });
      if (!result.converged) throw new Error(result.message);
      return result.par;
    }
    const times = race({ optx: dragging(withOptx), plain: dragging(plainNewton) }, 1);
    yield { what: `${8 * count} unknowns`, value: times.optx / FRAMES, unit: 'µs' };
    const what = `  over ${(times.plain / FRAMES).toFixed(0)} µs of a plain least-norm Newton loop`;
    yield { what, value: times.optx / times.plain, unit: 'times', atMost };
  }
}
