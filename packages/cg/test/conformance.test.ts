import { conformance } from '../../../tooling/conformance/index.js';
import { largeScale } from '../../../tooling/conformance/large.js';
import { CG, ncg, Rcgminu } from '../src/index.js';

conformance(ncg);
conformance(Rcgminu);
conformance(CG);
largeScale(ncg);
