// An application that is bundled with autodiff's plugin. It reaches its data and the distributions with no list.
import { gradient } from '@optx/autodiff';
import { multivariateNormal } from '@optx/distributions';

const [seen, variance] = [[7], [[2]]];
const [slope] = gradient((mean: number[]) => multivariateNormal.logDensity(seen, mean, variance))([1]);
// (seen − mean) / variance
if (!(Math.abs(slope - 3) < 1e-14)) throw new Error(`The slope is ${slope}.`);
