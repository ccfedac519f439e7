import { conformance } from '../../../tooling/conformance/index.js';
import { interior } from '../src/index.js';

conformance(interior);
