import { conformance } from '../../../tooling/conformance/index.js';
import { globalSearch } from '../src/index.js';

conformance(globalSearch);
