import { examples } from '../../../tooling/conformance/examples.js';
import { conformance } from '../../../tooling/conformance/index.js';
import { mla, nlm, snewtm, snewton, sparseNewton, trustNewton } from '../src/index.js';

for (const solver of [trustNewton, snewton, snewtm, nlm, mla, sparseNewton]) {
  conformance(solver);
  examples(solver);
}
