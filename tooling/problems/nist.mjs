// The NIST StRD nonlinear regression problems, each from both published starts.
import { readFileSync } from 'node:fs';
import { minimaOf } from './common.mjs';

/** Reads the problems from `file`, whose format README.md gives. */
export const readNist = (file) =>
  JSON.parse(readFileSync(file, 'utf8')).flatMap(({ name, residual, starts, certified, columns }) => {
    // In the residual's template, a capital letter stands for a column of the data.
    const residuals = columns.Y.map((_, row) =>
      residual.replace(/[A-Z]/g, (column) => `(${columns[column][row]})`),
    );
    const minima = minimaOf(`nist/${name}`);
    return starts.map((x0, k) => ({ name: `nist/${name}/start${k + 1}`, x0, residuals, minima, certified }));
  });
