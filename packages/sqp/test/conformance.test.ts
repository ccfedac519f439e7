import { conformance } from '../../../tooling/conformance/index.js';
import { slsqp } from '../src/index.js';

conformance(slsqp);
