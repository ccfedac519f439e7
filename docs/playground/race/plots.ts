import * as Plot from '@observablehq/plot';
import type { Progress } from '@optx/core';
import { exitOf, placeLabels, placeOf } from './geometry.js';
import { type Lane, pathOf, type Race } from './lanes.js';
import { type Point, SURFACES } from './surfaces.js';

/** A drawn plot, with its scales. */
export type Drawing = ReturnType<typeof Plot.plot>;

// Values below this are drawn at it: a logarithmic axis has no 0.
const FLOOR = 1e-16;
// Added before taking logarithms, so that contours do not crowd around a minimum.
const CONTOUR_OFFSET = 0.1;
const BACKGROUND = 'var(--vp-c-bg)';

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

/** The style of a lane's line. While one is picked, it is bold and the others are faint. */
const lineStyle = (lane: Lane, picked: Lane | undefined) => ({
  stroke: lane.colour,
  strokeDasharray: lane.dashes,
  strokeWidth: lane === picked ? 4 : 2,
  opacity: picked && lane !== picked ? 0.2 : 1,
});

/** The bounds, the start and each method's best points with its name, to lay over the map. */
export function drawPaths(race: Race, lanes: Lane[], width: number, picked?: Lane): Drawing {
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
  const { view } = SURFACES[race.surface];
  const placed = lanes.map((lane) => pathOf(race, lane).map((point) => placeOf(view, point)));
  const labels = placeLabels(placed);
  const atPlace = {
    x: ({ x }: Point) => view.lower.x + x * (view.upper.x - view.lower.x),
    y: ({ y }: Point) => view.lower.y + y * (view.upper.y - view.lower.y),
  };
  const paths = lanes.flatMap((lane) => {
    const points = pathOf(race, lane);
    const style = lineStyle(lane, picked);
    return [
      Plot.line(points, { x: 'x', y: 'y', ...style }),
      Plot.dot(points.slice(-1), {
        x: 'x',
        y: 'y',
        r: 5,
        fill: lane.colour,
        stroke: BACKGROUND,
        opacity: style.opacity,
      }),
    ];
  });
  const names = lanes.flatMap((lane, k) => {
    const { opacity } = lineStyle(lane, picked);
    const halo = { fill: lane.colour, stroke: BACKGROUND, strokeWidth: 4, opacity };
    return [
      Plot.text([labels[k]].filter(Boolean), {
        ...atPlace,
        ...halo,
        text: () => lane.method,
        fontWeight: 600,
      }),
      Plot.dot([exitOf(placed[k])].filter(Boolean), {
        ...atPlace,
        symbol: 'times',
        r: 6,
        stroke: lane.colour,
        strokeWidth: 3,
        opacity,
        clip: false,
        ariaDescription: 'leaves the map',
      }),
    ];
  });
  const origin = Plot.dot([start], { x: 'x', y: 'y', r: 6, stroke: 'currentColor' });
  return Plot.plot({
    ...mapOptions(race, width),
    axis: null,
    clip: true,
    marks: [outline, paths, origin, names],
  });
}

/** Each method's best value against the calls that it has made. */
export function drawConvergence(lanes: Lane[], width: number, picked?: Lane): Drawing {
  const x = ({ counts }: Progress<Point>) => counts.fn;
  const y = ({ value }: Progress<Point>) => Math.max(value, FLOOR);
  return Plot.plot({
    ...frameOf(width),
    ariaLabel: 'Convergence',
    marginRight: 20,
    x: { label: 'calls', zero: true, ticks: 5 },
    y: { label: 'best value', type: 'log', grid: true, ticks: 6, tickFormat: '~e' },
    marks: lanes.flatMap((lane) => [
      Plot.line(lane.steps, { x, y, ...lineStyle(lane, picked), curve: 'step-after' }),
      Plot.dot(lane.steps.slice(-1), { x, y, fill: lane.colour }),
    ]),
  });
}
