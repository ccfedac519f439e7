// Draws the first profile of docs/inference.md: node tooling/docs/profile-picture.mjs > docs/pictures/profile.svg
import { load } from '../bench/tools.mjs';

const { confint, curveFit, profile } = await load('@optx/fit');

const data = { x: [1, 2, 3, 4, 5, 7], y: [8.3, 10.3, 19.0, 16.0, 15.6, 19.8] };
const uptake = (t, { total, rate }) => total * (1 - Math.exp(-rate * t));
const fit = curveFit({ total: 20, rate: 1 }, uptake, data);
const { estimate, lower, upper, threshold, points } = profile(fit, 'rate');
const wald = confint(fit).rate;

const [BLUE, GREY] = ['#2563eb', '#666'];
const across = (rate) => (100 + 260 * rate).toFixed(1);
const down = (deviance) => (250 - 24 * deviance).toFixed(1);
const label = (left, top, text, anchor = 'middle', fill = '#222') =>
  `<text x="${left}" y="${top}" text-anchor="${anchor}" fill="${fill}">${text}</text>`;

/** A smooth line between two rates, through the deviance at each. */
function curve([from, to], devianceAt, style) {
  const rates = Array.from({ length: 61 }, (_, k) => from + (k / 60) * (to - from));
  const places = rates.map((rate) => `${across(rate)},${down(devianceAt(rate))}`);
  return `<polyline points="${places.join(' ')}" fill="none" stroke-width="2" ${style}/>`;
}
const profiled = (rate) =>
  (curveFit({ ...fit.par, rate }, uptake, { ...data, fixed: ['rate'] }).value - fit.value) / fit.scatter ** 2;
const parabola = (rate) => ((rate - estimate) / fit.standardErrors.rate) ** 2;
const end = (rate, colour) => label(across(rate), down(threshold) - 8, rate.toFixed(2), 'middle', colour);

const marks = [
  '<rect width="640" height="310" fill="#fff"/>',
  ...[0, 2, 4, 6].map(
    (level) =>
      `<path d="M55 ${down(level)}H625" stroke="#e3e3e3"/>${label(48, +down(level) + 4, level, 'end')}`,
  ),
  ...[0, 0.5, 1, 1.5, 2].map((rate) => label(across(rate), 274, rate)),
  label(340, 298, 'Rate'),
  label(20, 20, 'Deviance', 'start'),
  `<path d="M55 ${down(threshold)}H625" stroke="#222"/>`,
  label(48, +down(threshold) + 4, '95%', 'end'),
  curve(wald, parabola, `stroke="${GREY}" stroke-dasharray="5"`),
  curve([lower, upper], profiled, `stroke="${BLUE}"`),
  ...points.map(
    ({ value, deviance }) => `<circle cx="${across(value)}" cy="${down(deviance)}" r="3.5" fill="${BLUE}"/>`,
  ),
  ...wald.map((rate) => end(rate, GREY)),
  ...[lower, upper].map((rate) => end(rate, BLUE)),
  label(across(0.96), down(5), 'Wald', 'end', GREY),
  label(across(1.5), down(5), 'Profile', 'start', BLUE),
];
console.log(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 310" width="640" font-family="sans-serif" font-size="13">
<title>The profile of a rate, beside Wald's parabola</title>
${marks.join('\n')}
</svg>`);
