import { conformance } from '../../../tooling/conformance/index.js';
import { bobyqa, newuoa, uobyqa } from '../src/index.js';

conformance(uobyqa);
conformance(newuoa);
conformance(bobyqa);
