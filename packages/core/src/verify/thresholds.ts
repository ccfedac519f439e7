// The thresholds that several steps of the check share, each with its reason. A step keeps those that are its own.
// "Tolerances" are multiples of the least fall that fails the check; "sizes" are those of the parameters.

/** Among many parameters, so many of those that raise a doubt get the full check by themselves. */
export const FEW_PARAMETERS = 12;
/** Of the calls that the solve has made, the share that each Krylov search may add. */
export const KRYLOV_SHARE = 0.12;
/** The Hessian products that a Krylov search may make however cheap the solve was: enough for a dozen clusters of curvatures. */
export const LEAST_PRODUCTS = 30;
/** A random vector has about 1/√n of its length along any direction. With this share of that left, none was missed. */
export const UNRESOLVED_SHARE = 0.03;

/** In tolerances: a rise that rounding cannot explain. */
export const CLEAR_RISE = 10;
/** In tolerances: the rise at which a walk aims, so that a model that is somewhat off still gives a clear one. */
export const AIMED_RISE = 100;
/** In tolerances: a larger rise could hide a dip on the way to it. */
export const EXCESSIVE_RISE = 1e4;
/** In tolerances: a parameter that changes the value by less over its size gives no clear rise nearby. */
export const IDLE = 1e6;
/** In tolerances: a value that is smaller, and not 0, has too few digits to show a faint slope. */
export const BLURRED = 1000;
/** In tolerances: what a slow method may leave ungained, as the last digits are not worth its calls. */
export const SLOW_MARGIN = 1000;
/** A change within this factor of the model's is as modelled. Errors of differences stay well inside it. */
export const MODEL_MARGIN = 1.5;

/** In sizes: a parameter that has moved less is where it began. */
export const UNMOVED = 1e-6;
/** In sizes: within this distance a function is expected to follow its quadratic model. */
export const LOCAL = 0.01;
/** In sizes: so far out, rounding or a slight error in the direction can make a level line rise. */
export const DISTANT = 10;
/** In sizes: a line that has not risen by here is level. */
export const LEVEL_DISTANCE = 1000;

/** Of the unit diagonal: a direction that curves this much is far above the errors of a differenced Hessian. */
export const FIRM_CURVATURE = 1e-3;
/** Of the unit diagonal: a direction that curves less is a narrow valley, whose bend a straight line cannot follow. */
export const WEAK_CURVATURE = 1e-6;
/** A curvature that is off by this factor shows that the Hessian's axes are not the function's. */
export const CONTRADICTION = 10;
/** Of the value: more rounding than the residuals of real data have, so large terms must be cancelling. */
export const CANCELLATION = 1e-11;
/** In sizes: a solver that an edge of the domain has stopped is nearer to it than this. */
export const AT_EDGE = 1e-9;
/** A smooth minimum rises with the power 2 of the step, and a kink with 1. */
export const KINK_POWER = 1.5;
/** A straight line that leaves a bent valley rises with the power 4. */
export const VALLEY_POWER = 2.5;
/** Each hundredfold rise takes as long as the last on an exponential tail, and over twice as long on a power up to 6. */
export const POLYNOMIAL_ONSET = 1.8;

/** In multiples of the size at the start: a parameter that has grown so much is watched. */
export const GROWN = 4;
/** In multiples of the size at the start: a valley that has led so far may not owe its pass to the margin for slow methods. */
export const FAR_GROWN = 100;
/** In multiples of the size at the start: in a level valley, a parameter that has grown so much has run away. */
export const RUNAWAY = 1000;
/** Of the value: what growing gains far out in a valley to infinity. Data that fix a parameter at all make it gain more. */
export const FRUITLESS = 1e-5;
/** In sizes: a fall that has not slowed by here has no end. */
export const ENDLESS = 1e60;
