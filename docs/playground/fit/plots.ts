import * as Plot from '@observablehq/plot';
import { COLOURS } from '../common/colours.js';
import { formatNumber } from '../common/dom.js';
import type { Outcome } from './job.js';

interface Dot {
  x: number;
  y: number;
  residual: number;
  error: number;
  group?: string;
}

// More dots than this slow the page and show nothing new.
const MOST_DOTS = 2000;
const CROWD = 200;
// At the plots' size of type, in pixels.
const LETTER_WIDTH = 6.6;
// Of the data's range: how far beyond it the plot goes to show the curve and its band.
const MOST_OVERSHOOT = 0.3;
// Of a logarithmic x axis: how far to the left of the rest a zero is drawn.
const ZERO_GAP = 0.15;

/** Without separators of thousands, which would spoil years. */
const tickFormat = (value: number) => formatNumber(value, 12);

/** A crowd of dots is drawn small and pale, so that the curve shows through it. */
const dotStyle = (count: number, colour: (dot: Dot) => string) =>
  count > CROWD ? { r: 1.5, fill: colour, fillOpacity: 0.3 } : { stroke: colour, strokeOpacity: 0.7 };

/** The rows to draw, and what the user should know about those that are not. */
export function dotsOf({ data: { x, y, sigma, groups }, residuals, isLog }: Outcome): {
  dots: Dot[];
  notes: string[];
} {
  const stride = Math.ceil(x.length / MOST_DOTS);
  const all = x.flatMap((_, i) =>
    i % stride
      ? []
      : { x: x[i], y: y[i], residual: residuals[i], error: sigma?.[i] ?? 0, group: groups?.[i] },
  );
  const dots = all.filter((dot) => (!isLog.x || dot.x >= 0) && (!isLog.y || dot.y > 0));
  const notes = [];
  if (stride > 1) notes.push(`The plots show one row in ${stride}; the fit uses all.`);
  if (dots.length < all.length)
    notes.push(`A logarithmic axis cannot show ${all.length - dots.length} of the rows; the fit uses them.`);
  return { dots, notes };
}

/** The range of the data, widened for the curve only so far that a pole cannot flatten the plot. */
function rangeOf(data: number[], curve: number[], isLog: boolean): [number, number] {
  const [to, from] = isLog ? [Math.log, Math.exp] : [Number, Number];
  const extent = (values: number[]) =>
    [Math.min, Math.max].map((pick) => pick(...values.map(to).filter(Number.isFinite)));
  const [low, high] = extent(data);
  const [lowest, highest] = extent([...data, ...curve]);
  const room = MOST_OVERSHOOT * (high - low || Math.abs(high) || 1);
  return low === high
    ? [from(low - room), from(high + room)]
    : [from(Math.max(lowest, low - room)), from(Math.min(highest, high + room))];
}

/** An axis with round ticks, and the room that its longest tick needs. */
function axisOf(label: string, domain: [number, number], isLog: boolean, length: number, isUpright: boolean) {
  const widthOf = (ticks: number[]) =>
    LETTER_WIDTH * Math.max(...ticks.map((tick) => tickFormat(tick).length));
  const ticksFor = (count: number): number[] => {
    const [low, high] = isLog ? domain.map(Math.log10) : domain;
    if (isLog && high - low < 1.5) return roundSteps(domain[0], domain[1], count, 0);
    return roundSteps(low, high, count, isLog ? 1 : 0).map((step) => (isLog ? Number(`1e${step}`) : step));
  };
  const roomy = ticksFor(isUpright ? length / 45 : length / (widthOf(ticksFor(6)) + 24));
  // One tick gives no scale.
  const ticks = roomy.length > 1 ? roomy : ticksFor(5);
  return {
    options: { label, domain, ticks, tickFormat, type: isLog ? 'log' : 'linear', inset: 8 } as const,
    room: widthOf(ticks),
  };
}

/** At most about `count` multiples of 1, 2 or 5 times a power of ten, at least `least` apart. */
function roundSteps(low: number, high: number, count: number, least: number): number[] {
  const rough = Math.max((high - low) / Math.max(count, 2), least);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from(
    { length: Math.max(Math.floor(high / step + 1e-9) - first + 1, 1) },
    (_, k) => (first + k) * step,
  );
}

/** The x axis over a band's grid, and where it draws each x. A logarithmic one has a place for 0, apart from the rest. */
function xAxisOf(label: string, grid: number[], isLog: boolean, length: number) {
  const hasZero = isLog && grid[0] === 0;
  const [left, right] = [grid[+hasZero], grid[grid.length - 1]];
  const { options, room } = axisOf(
    label,
    [left, right],
    isLog,
    hasZero ? length / (1 + ZERO_GAP) : length,
    false,
  );
  if (!hasZero) return { options, room, place: Number, text: tickFormat };
  const zero = left * (left / right) ** ZERO_GAP;
  return {
    options: { ...options, domain: [zero, right], ticks: [zero, ...options.ticks] },
    text: (tick: number) => tickFormat(tick === zero ? 0 : tick),
    room,
    place: (x: number) => x || zero,
  };
}

/** The fit above its residuals, on one x axis. */
export function drawPlots(outcome: Outcome, width: number): [fit: Element, residuals: Element] {
  const { band, isLog } = outcome;
  const { dots } = dotsOf(outcome);
  const groups = [...new Set(outcome.data.groups)];
  const curveColour = ({ group = '' }: { group?: string }) =>
    COLOURS[Math.max(groups.indexOf(group), 0) % COLOURS.length];
  const dotColour = (dot: Dot) => (groups.length ? curveColour(dot) : 'currentColor');
  const most = Math.floor(width / LETTER_WIDTH) - 8;
  const [xLabel, yLabel] = outcome.labels.map((label) =>
    label.length > most ? `${label.slice(0, most - 1)}…` : label,
  );
  const height = Math.min(0.75 * width, 320);
  const heights = dots.flatMap(({ y, error }) => [y - error, y, y + error]);
  const yRange = rangeOf(
    heights,
    band.flatMap(({ lower, value, upper }) => [lower, value, upper]),
    isLog.y,
  );
  const y = axisOf(yLabel, yRange, isLog.y, height, true);
  const residual = axisOf(
    'residual',
    rangeOf([0, ...dots.map((dot) => dot.residual)], [], false),
    false,
    130,
    true,
  );
  const marginLeft = Math.max(y.room, residual.room) + 16;
  const x = xAxisOf(
    xLabel,
    band.map((point) => point.x),
    isLog.x,
    width - marginLeft - 30,
  );
  const at = (point: { x: number }) => x.place(point.x);
  const isApart = (point: { x: number }) => at(point) !== point.x;
  const curve = band.filter((point) => !isApart(point));
  const frame = {
    width,
    marginLeft: Math.max(marginLeft, x.room / 2),
    marginRight: Math.max(x.room / 2, 12),
    marginTop: 26,
    marginBottom: 38,
    style: { fontSize: '11px' },
    x: x.options,
    color: { type: 'identity' } as const,
  };
  // Far outside the frame a path would be drawn slowly or not at all.
  const [floor, ceiling] = isLog.y
    ? [yRange[0] / 10, yRange[1] * 10]
    : [2 * yRange[0] - yRange[1], 2 * yRange[1] - yRange[0]];
  const near = (key: 'lower' | 'value' | 'upper') => (point: Outcome['band'][0]) =>
    Math.min(Math.max(point[key], floor), ceiling);
  // Plot would leave out the label of a logarithmic tick that is not round.
  const xTicks = () => Plot.axisX(x.options.ticks, { text: x.text, label: xLabel });
  const withErrors = dots.filter(({ error }) => error > 0 && dots.length <= CROWD);
  return [
    Plot.plot({
      ...frame,
      height,
      y: { ...y.options, grid: true },
      ariaLabel: 'The data, the fitted curve and its band',
      marks: [
        xTicks(),
        Plot.ruleX(withErrors, {
          x: at,
          y1: (dot) => Math.max(dot.y - dot.error, floor),
          y2: (dot) => dot.y + dot.error,
          strokeOpacity: 0.5,
          clip: true,
        }),
        Plot.dot(dots, { x: at, y: 'y', ...dotStyle(dots.length, dotColour) }),
        Plot.areaY(curve, {
          x: at,
          y1: near('lower'),
          y2: near('upper'),
          z: 'group',
          fill: curveColour,
          fillOpacity: 0.25,
          clip: true,
        }),
        Plot.line(curve, {
          x: at,
          y: near('value'),
          z: 'group',
          stroke: curveColour,
          strokeWidth: 2,
          clip: true,
        }),
        Plot.dot(band.filter(isApart), {
          x: at,
          y: near('value'),
          symbol: 'plus',
          r: 5,
          stroke: curveColour,
          clip: true,
        }),
        groups.map((group, k) =>
          Plot.text([group], {
            frameAnchor: 'top',
            dy: 13 * k,
            fill: curveColour({ group }),
            fontWeight: 'bold',
          }),
        ),
      ],
    }),
    Plot.plot({
      ...frame,
      height: 170,
      y: { ...residual.options, grid: true },
      ariaLabel: 'The residuals',
      marks: [
        xTicks(),
        Plot.dot(dots, { x: at, y: 'residual', ...dotStyle(dots.length, dotColour) }),
        Plot.ruleY([0], { stroke: COLOURS[0] }),
      ],
    }),
  ];
}
