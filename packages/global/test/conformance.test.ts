import { conformance } from '../../../tooling/conformance/index.js';
import { cmaes, de } from '../src/index.js';

conformance(cmaes);
conformance(de);
