import { conformance } from '../../../tooling/conformance/index.js';
import { trustNewton } from '../src/index.js';

conformance(trustNewton);
