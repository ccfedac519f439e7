// Draws the first fit of docs/fitting.md: node tooling/docs/fit-picture.mjs > docs/fitting.svg
import { load } from '../bench/tools.mjs';

const { predict } = await load('@optx/fit');
const { fitModel, hill } = await load('@optx/models');

const x = [0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000];
const y = [6.2, 2.9, 9.8, 14.1, 37.5, 61.0, 86.3, 91.2, 99.4, 95.8];
const fit = fitModel(hill, { x, y });

const across = (dose) => (70 + 120 * Math.log10(dose / 0.1)).toFixed(1);
const down = (response) => (260 - 2.3 * response).toFixed(1);
const doses = Array.from({ length: 61 }, (_, k) => 0.1 * 30000 ** (k / 60));
const band = predict(fit, doses, { interval: 'confidence' });
const along = (key) => band.map((estimate, k) => `${across(doses[k])},${down(estimate[key])}`);
const label = (left, top, text, anchor = 'middle') =>
  `<text x="${left}" y="${top}" text-anchor="${anchor}">${text}</text>`;
const { ec50 } = fit.par;

const marks = [
  '<rect width="640" height="320" fill="#fff"/>',
  ...[0, 25, 50, 75, 100].map(
    (level) =>
      `<path d="M55 ${down(level)}H625" stroke="#e3e3e3"/>${label(48, +down(level) + 4, level, 'end')}`,
  ),
  ...[0.1, 1, 10, 100, 1000].map((dose) => label(across(dose), 288, dose)),
  label(340, 310, 'Dose'),
  label(20, 16, 'Response', 'start'),
  `<polygon points="${[...along('lower'), ...along('upper').reverse()].join(' ')}" fill="#2563eb" opacity="0.16"/>`,
  `<polyline points="${along('value').join(' ')}" fill="none" stroke="#2563eb" stroke-width="2"/>`,
  `<path d="M${across(ec50)} ${down(predict(fit, [ec50])[0])}V${down(0)}" stroke="#555" stroke-dasharray="4"/>`,
  label(
    +across(ec50) + 8,
    down(10),
    `EC50 = ${ec50.toFixed(1)} ± ${fit.standardErrors.ec50.toFixed(1)}`,
    'start',
  ),
  ...x.map((dose, i) => `<circle cx="${across(dose)}" cy="${down(y[i])}" r="3.5"/>`),
];
console.log(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 320" width="640" font-family="sans-serif" font-size="13" fill="#222">
<title>Ten responses, the fitted dose-response curve and its 95% confidence band</title>
${marks.join('\n')}
</svg>`);
