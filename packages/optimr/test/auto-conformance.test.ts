import { conformance } from '../../../tooling/conformance/index.js';
import { auto } from '../src/auto/auto.js';

conformance(auto, { automatic: true });
