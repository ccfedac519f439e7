import { conformance } from '../../../tooling/conformance/index.js';
import { anms, nelderMead, nlnm, nmkb, pracmanm, subplex } from '../src/index.js';

conformance(nelderMead);
conformance(anms);
conformance(pracmanm);
conformance(nmkb);
conformance(nlnm);
conformance(subplex);
