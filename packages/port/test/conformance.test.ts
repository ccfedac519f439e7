import { examples } from '../../../tooling/conformance/examples.js';
import { conformance } from '../../../tooling/conformance/index.js';
import { nlminb } from '../src/index.js';

conformance(nlminb);
examples(nlminb);
