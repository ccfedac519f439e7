import * as Plot from '@observablehq/plot';
import type { Progress } from '@optx/core';
import type { Lane, Race } from './lanes.js';
import { type Point, SURFACES } from './surfaces.js';

/** A drawn plot, with its scales. */
export type Drawing = ReturnType<typeof Plot.plot>;

// Values below this are drawn at it: a logarithmic axis has no 0.
const FLOOR = 1e-16;
// Added before taking logarithms, so that contours do not crowd around a minimum.
const CONTOUR_OFFSET = 0.1;

const frameOf = (width: number) => ({
  width,
  height: width,
  marginLeft: 44,
  marginRight: 12,
  marginTop: 24,
  marginBottom: 36,
  style: { fontSize: '11px' },
});

/** The options that the map and the paths over it share, so that they line up. */
function mapOptions({ surface }: Race, width: number): Plot.PlotOptions {
  const { lower, upper } = SURFACES[surface].view;
  return {
    ...frameOf(width),
    x: { domain: [lower.x, upper.x], label: 'x', ticks: 5 },
    y: { domain: [lower.y, upper.y], label: 'y', ticks: 5 },
  };
}

/** The contours of the surface. Higher ground has more layers of ink. */
export function drawMap(race: Race, width: number): Drawing {
  const { name, fn, view } = SURFACES[race.surface];
  const contours = Plot.contour({
    x1: view.lower.x,
    x2: view.upper.x,
    y1: view.lower.y,
    y2: view.upper.y,
    value: (x: number, y: number) => Math.log(fn({ x, y }) + CONTOUR_OFFSET),
    thresholds: 12,
    fill: 'currentColor',
    fillOpacity: 0.018,
    stroke: 'currentColor',
    strokeOpacity: 0.2,
    strokeWidth: 0.7,
  });
  return Plot.plot({ ...mapOptions(race, width), ariaLabel: name, marks: [contours, Plot.frame()] });
}

/** The bounds, the start and each method's best points, to lay over the map. */
export function drawPaths(race: Race, lanes: Lane[], width: number): Drawing {
  const { start, bounds } = race;
  const outline =
    bounds &&
    Plot.rect([bounds], {
      x1: bounds.lower.x,
      x2: bounds.upper.x,
      y1: bounds.lower.y,
      y2: bounds.upper.y,
      stroke: 'currentColor',
      strokeDasharray: '5 3',
    });
  // A start outside the bounds is moved to the nearest point inside.
  const inside = (axis: keyof Point) =>
    bounds ? Math.min(Math.max(start[axis], bounds.lower[axis]), bounds.upper[axis]) : start[axis];
  const paths = lanes.flatMap(({ steps, colour }) => {
    const points = [{ x: inside('x'), y: inside('y') }, ...steps.map(({ par }) => par)];
    return [
      Plot.line(points, { x: 'x', y: 'y', stroke: colour, strokeWidth: 2 }),
      Plot.dot(points.slice(-1), { x: 'x', y: 'y', r: 5, fill: colour, stroke: 'var(--vp-c-bg)' }),
    ];
  });
  const origin = Plot.dot([start], { x: 'x', y: 'y', r: 6, stroke: 'currentColor' });
  return Plot.plot({ ...mapOptions(race, width), axis: null, clip: true, marks: [outline, paths, origin] });
}

/** Each method's best value against the calls that it has made. */
export function drawConvergence(lanes: Lane[], width: number): Drawing {
  const x = ({ counts }: Progress<Point>) => counts.fn;
  const y = ({ value }: Progress<Point>) => Math.max(value, FLOOR);
  return Plot.plot({
    ...frameOf(width),
    ariaLabel: 'Convergence',
    marginRight: 20,
    x: { label: 'calls', zero: true, ticks: 5 },
    y: { label: 'best value', type: 'log', grid: true, ticks: 6, tickFormat: '~e' },
    marks: lanes.flatMap(({ steps, colour }) => [
      Plot.line(steps, { x, y, stroke: colour, strokeWidth: 2, curve: 'step-after' }),
      Plot.dot(steps.slice(-1), { x, y, fill: colour }),
    ]),
  });
}
