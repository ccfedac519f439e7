import * as Plot from '@observablehq/plot';
import { box, element, formatNumber, remarks, table } from '../common/dom.js';
import type { Analysis } from './analysis.js';

/** The names of the columns that were fitted. */
export type AxisNames = [x: string, y: string];

const CROWD = 200;
const CURVE_COLOUR = 'var(--vp-c-brand-1)';

/** A crowd of dots is drawn small and pale, so that the curve shows through it. */
const dotStyle = (count: number) =>
  count > CROWD ? { r: 1.5, fill: 'currentColor', fillOpacity: 0.3 } : { strokeOpacity: 0.7 };

function frameOf([x, y]: AxisNames, width: number): Plot.PlotOptions {
  // Without separators of thousands, which would spoil years.
  const tickFormat = (value: number) => formatNumber(value, 10);
  return {
    width,
    marginLeft: 56,
    marginRight: 24,
    marginTop: 28,
    marginBottom: 36,
    style: { fontSize: '11px' },
    x: { label: x, inset: 8, tickFormat },
    y: { label: y, inset: 6, tickFormat, grid: true },
  };
}

function drawCurve({ band, points }: Analysis, names: AxisNames, width: number): Element {
  return Plot.plot({
    ...frameOf(names, width),
    height: Math.min(width, 340),
    ariaLabel: 'The data, the fitted curve and its band',
    marks: [
      Plot.dot(points, { x: 'x', y: 'y', ...dotStyle(points.length) }),
      Plot.areaY(band, { x: 'x', y1: 'lower', y2: 'upper', fill: CURVE_COLOUR, fillOpacity: 0.25 }),
      Plot.line(band, { x: 'x', y: 'value', stroke: CURVE_COLOUR, strokeWidth: 2 }),
    ],
  });
}

function drawResiduals({ points }: Analysis, [x]: AxisNames, width: number): Element {
  return Plot.plot({
    ...frameOf([x, 'residual'], width),
    height: 180,
    ariaLabel: 'The residuals',
    marks: [
      Plot.dot(points, { x: 'x', y: 'residual', ...dotStyle(points.length) }),
      Plot.ruleY([0], { stroke: CURVE_COLOUR }),
    ],
  });
}

/** The estimates, the remarks and the plots of a fit. */
export function showFit(analysis: Analysis, formula: string, names: AxisNames, width: number): Element[] {
  const rows = analysis.estimates.map(({ name, value, standardError, lower, upper }) => [
    name,
    formatNumber(value, 6),
    formatNumber(standardError, 3),
    Number.isNaN(lower) ? '–' : `${formatNumber(lower)} to ${formatNumber(upper)}`,
  ]);
  const hasBand = analysis.band.some(({ lower }) => Number.isFinite(lower));
  return [
    remarks(analysis.notes),
    box('caption', element('strong', {}, `y = ${formula}`), hasBand ? ', with its 95% confidence band' : ''),
    drawCurve(analysis, names, width),
    drawResiduals(analysis, names, width),
    table(['parameter', 'estimate', 'std. error', '95% interval'], rows),
  ];
}
