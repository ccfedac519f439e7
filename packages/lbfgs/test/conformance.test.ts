import { conformance } from '../../../tooling/conformance/index.js';
import { largeScale } from '../../../tooling/conformance/large.js';
import { lbfgs, lbfgsb } from '../src/index.js';

conformance(lbfgsb);
conformance(lbfgs);
largeScale(lbfgsb);
largeScale(lbfgs);
