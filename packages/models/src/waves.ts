// Waves. Trying each frequency with the amplitude and phase solved for is Lomb's periodogram (1976), Astrophys. Space
// Sci. 39, 447, so x may be unevenly spaced.
import { type CurveModel, modelOf } from './model.js';
import { OFFSET } from './polynomials.js';
import { geometric, type Sample, signed } from './sample.js';
import type { Term } from './term.js';

const TURN = 2 * Math.PI;
const MOST_CYCLES = 2000;
// A pause of so many usual gaps divides the data into campaigns.
const LONG_PAUSE = 20;

/** Frequencies `step` cycles apart over the data's span, up to that at which usual neighbours are half a cycle apart. */
function frequencies({ span, gap, pause }: Sample, step: number): number[] {
  // A long pause makes no more room for waves in the rest. The grid is then stretched, and `aliases` fill it in.
  const stretch = pause > span / 2 ? Math.max(1, span / gap / 2 / MOST_CYCLES) : 1;
  const cycles = Math.min(span / gap / 2, MOST_CYCLES);
  const count = Math.max(2, Math.floor(cycles / step));
  return Array.from({ length: count }, (_, k) => ((k + 0.5) * step * stretch) / span);
}

/** The data cannot count the cycles in a pause between campaigns, so waves with 1, 2, 4, … more or fewer fit nearly as well. */
function aliases(p: number[], { x, span, gap, pause }: Sample): number[][] {
  if (pause < LONG_PAUSE * gap) return [];
  // The usual distance between the middles of campaigns.
  const starts = [...x.keys()].filter((i) => i === 0 || x[i] - x[i - 1] > pause / 2);
  const middles = starts.map((first, k) => (x[first] + x[(starts[k + 1] ?? x.length) - 1]) / 2);
  const apart = (middles[middles.length - 1] - middles[0]) / (middles.length - 1) || span;
  return signed(geometric(1, Math.max(1, apart / (span - pause)), 2))
    .map((cycles) => [p[0], p[1] + cycles / apart, ...p.slice(2)])
    .filter(([, frequency]) => frequency > 0);
}

/** A positive amplitude and frequency, and a phase between −π and π. */
function tidy([amplitude, frequency, phase, ...rest]: number[]): number[] {
  const angle = (frequency < 0 ? Math.PI - phase : phase) + (amplitude < 0 ? Math.PI : 0);
  return [Math.abs(amplitude), Math.abs(frequency), Math.atan2(Math.sin(angle), Math.cos(angle)), ...rest];
}

function waveSlopes(x: number, p: ArrayLike<number>, envelope: number): number[] {
  const angle = TURN * p[1] * x + p[2];
  const swing = p[0] * envelope * Math.cos(angle);
  return [envelope * Math.sin(angle), swing * TURN * x, swing];
}

const SINE: Term = {
  names: ['amplitude', 'frequency', 'phase'],
  text: ([amplitude, frequency, phase], x) => `${amplitude} * sin(2 * pi * ${frequency} * ${x} + ${phase})`,
  at: (x, p) => p[0] * Math.sin(TURN * p[1] * x + p[2]),
  slopes: (x, p) => waveSlopes(x, p, 1),
  linear: [0],
  phase: 2,
  guesses: (sample) => frequencies(sample, 0.25).map((frequency) => [0, frequency, 0]),
  aliases,
  tidy,
  orderBy: 1,
  reach: 10,
};

const DAMPED: Term = {
  names: ['amplitude', 'frequency', 'phase', 'rate'],
  text: ([amplitude, frequency, phase, rate], x) =>
    `${amplitude} * exp(-${rate} * ${x}) * sin(2 * pi * ${frequency} * ${x} + ${phase})`,
  at: (x, p) => p[0] * Math.exp(-p[3] * x) * Math.sin(TURN * p[1] * x + p[2]),
  slopes(x, p) {
    const slopes = waveSlopes(x, p, Math.exp(-p[3] * x));
    return [...slopes, -x * p[0] * slopes[0]];
  },
  linear: [0],
  phase: 2,
  // A wave that dies sooner has a broader line, so its frequencies may lie further apart.
  guesses: (sample) =>
    [0.5, 4, -4, 16].flatMap((decays) =>
      frequencies(sample, 0.25 + Math.abs(decays) / 16).map((frequency) => [
        0,
        frequency,
        0,
        decays / sample.span,
      ]),
    ),
  aliases,
  tidy,
  orderBy: 1,
  reach: 2,
};

/** `amplitude * sin(2 * pi * frequency * x + phase) + offset`. The frequency is in cycles for each unit of x. */
export const sine: CurveModel<'amplitude' | 'frequency' | 'phase' | 'offset'> = /* @__PURE__ */ modelOf(
  'sine',
  [SINE, OFFSET],
);

/** A sine whose amplitude falls as `exp(-rate * x)`, and an offset. */
export const dampedSine: CurveModel<'amplitude' | 'frequency' | 'phase' | 'rate' | 'offset'> =
  /* @__PURE__ */ modelOf('dampedSine', [DAMPED, OFFSET]);
