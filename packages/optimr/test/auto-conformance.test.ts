import { conformance } from '../../../tooling/conformance/index.js';
import { auto } from '../src/index.js';

conformance(auto, { automatic: true });
