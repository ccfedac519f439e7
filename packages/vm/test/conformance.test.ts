import { conformance } from '../../../tooling/conformance/index.js';
import { nvm } from '../src/index.js';

conformance(nvm);
