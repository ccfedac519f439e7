import { examples } from '../../../tooling/conformance/examples.js';
import { conformance } from '../../../tooling/conformance/index.js';
import { BFGS, nvm, Rvmminu, ucminf } from '../src/index.js';

for (const solver of [nvm, Rvmminu, BFGS, ucminf]) {
  conformance(solver);
  examples(solver);
}
