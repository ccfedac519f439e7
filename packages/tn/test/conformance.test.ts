import { conformance } from '../../../tooling/conformance/index.js';
import { largeScale } from '../../../tooling/conformance/large.js';
import { Rtnmin, tnewt } from '../src/index.js';

conformance(Rtnmin);
conformance(tnewt);
largeScale(Rtnmin);
largeScale(tnewt);
