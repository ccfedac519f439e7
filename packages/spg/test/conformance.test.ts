import { conformance } from '../../../tooling/conformance/index.js';
import { largeScale } from '../../../tooling/conformance/large.js';
import { spg } from '../src/index.js';

conformance(spg);
largeScale(spg);
