import type {
  Approximation,
  Async,
  AsyncObjectiveFunction,
  Control,
  HasDefinition,
  Kind,
  ObjectiveFunction,
  Options,
  OwnOptions,
  Par,
  Result,
} from '@optx/core';
import type { GlobalFields } from './global/global.js';

/** Solvers by name. */
export type Solvers = Record<string, HasDefinition>;

/** A solver built on core 1.0, whose key has a type that no other copy of core can name. */
export type FirstReleaseSolver = (par: never, fn: never, options: never) => Pick<Result, 'method' | 'status'>;

/** A method's name, in any letter case, or a solver. */
export type Method<S = Solvers> = (keyof S & string) | (string & {}) | HasDefinition | FirstReleaseSolver;

/** The solver that `M` stands for among `S`; `unknown` if its name is not known until run time. */
export type SolverOf<S, M> = M extends string
  ? string extends keyof S
    ? unknown
    : { [K in keyof S & string as Lowercase<K>]: S[K] } extends infer Named
      ? Lowercase<M> extends keyof Named
        ? Named[Lowercase<M>]
        : unknown
      : never
  : M;

/** Controls that are not known until run time. */
export type AnyControl = Record<string, unknown>;

/** The own controls of a solver. */
export type ControlOf<T> = T extends HasDefinition<infer C, infer _> ? C : AnyControl;

/** The fields that a solver adds to a result. */
export type FieldsOf<T> = T extends HasDefinition<infer _, infer E> ? E : unknown;

/** The same for a start of type `P`, in whose kind a global search lists its minima. */
export type FieldsFor<T, P> =
  FieldsOf<T> extends GlobalFields<unknown> ? Omit<FieldsOf<T>, 'minima'> & GlobalFields<P> : FieldsOf<T>;

/** The options that all the calls of this package share. */
export interface FrontOptions<P = number[], C = AnyControl>
  extends Omit<Options<P, C>, 'gr' | 'hess'>,
    OwnOptions<P> {
  /** The gradient; `true` if `fn(x, out)` fills it; or an approximation's name. Absent: finite differences. */
  gr?: Options<P>['gr'] | Approximation;
  /** The Hessian, as rows; or `'approx'` for Richardson's differences. Absent: differences of the gradient. */
  hess?: Options<P>['hess'] | 'approx';
}

/** The options of `optimr`. */
export interface OptimrOptions<P = number[], M = Method, S = Solvers>
  extends FrontOptions<P, ControlOf<SolverOf<S, NoInfer<M>>>> {
  /** A name in any letter case, or a solver. Default: `'auto'`. */
  method?: M;
}

/** The controls of R's `optim` and `optimr`, in the forms that R takes. A method may have no use for some. */
export interface RControl {
  /** `true` is 1. */
  trace?: number | boolean;
  /** With `trace`, log one iteration in so many. */
  REPORT?: number;
  /** The relative step of differences. Of a vector, the least serves for all. */
  ndeps?: number | readonly number[];
  /** For the automatic method, `tolerance`. */
  reltol?: number;
  /** For the automatic method, a `target` for `fn / fnscale`. */
  abstol?: number;
  /** Only a table runs the KKT tests. */
  kkt?: boolean;
  /** The approximation to use without `gr`. */
  defgrapprox?: string;
}

/** The options `O` of a call on parameters `P`, whose `control` may also hold R's beside the method's own, `C`. */
export type WithRControl<O extends { control?: unknown }, P, C> = Omit<O, 'control'> & {
  /** Limits, scaling and the method's own settings. */
  control?: O['control'] | (Omit<Control<P>, 'trace'> & Partial<Omit<C, keyof RControl>> & RControl);
};

/** A method, alone or with controls for it only. */
export type Stage<S = Solvers> =
  | Method<S>
  | {
      /** The method. */
      method: Method<S>;
      /** They win over the shared controls. */
      control?: FrontOptions['control'];
    };

/** One run in a table. If it threw, `status` is `'error'`, and `par` is the best point before that. */
export interface Row<P = number[]> extends Result<P> {
  /** Where it started; null for a row that `optimr2opm` made. */
  start: Kind<P> | null;
  /** Whether the slope at `par` is small; null if not tested. */
  kkt1: boolean | null;
  /** Whether the curvature at `par` is that of an optimum; null if not tested. */
  kkt2: boolean | null;
  /** What was thrown. */
  error?: unknown;
}

/** Several runs on one problem. */
export interface Table<P = number[]> {
  /** In the order asked for. */
  rows: Row<P>[];
  /** The row with the best value, feasible ones first; null if every run failed. */
  best: Row<P> | null;
  /** Whether the best value is the highest. */
  maximize: boolean;
}

/** The controls of a table itself. Any other control goes to the methods that know it. */
export interface TableControl {
  /** Fill `kkt1` and `kkt2`. Default: in `opm` and `optimx`, up to 50 parameters, or 500 with a gradient. */
  kkt: boolean;
  /** The tolerance of `kkt1`. Default 1e-3. */
  kkttol: number;
  /** The tolerance of `kkt2` by eigenvalues. Default 1e-6. */
  kkt2tol: number;
  /** Find `kkt2` by Cholesky's method. Default true. */
  kkt2chol: boolean;
  /** The same as `method: 'ALL'`. */
  allMethods: boolean;
  /** `false` blanks the point and the value of each run that did not converge. */
  saveFailures: boolean;
  /** Let an exception through, rather than keep it in its row. */
  stoponerror: boolean;
  /** Start each method from the answer of the one before. */
  followOn: boolean;
  /** Test the start, the derivatives and the scaling first. Default: only in `optimx`. */
  starttests: boolean;
  /** Without `gr`, use Richardson's differences. */
  usenumDeriv: boolean;
}

/** The options of a call that makes a table; `M` is what its `method` takes. */
export interface TableOptions<P = number[], M = unknown> extends FrontOptions<P, TableControl & AnyControl> {
  /** What to run. */
  method?: M;
}

/** The options of `opm`. */
export type OpmOptions<P = number[], S = Solvers> = TableOptions<
  P,
  readonly Stage<S>[] | Stage<S> | 'ALL' | 'MOST'
>;

/** The options of `optimx`. */
export interface OptimxOptions<P = number[], S = Solvers> extends OpmOptions<P, S> {
  /** The most iterations: one number, or one for each method. */
  itnmax?: number | readonly number[];
}

/** The options of `polyopt`. */
export interface PolyoptOptions<P = number[], S = Solvers> extends TableOptions<P> {
  /** The methods to run, each from the answer of the one before. */
  method: readonly Stage<S>[];
}

/** Starts that fill the box evenly: a Latin hypercube. */
export interface Design<P = number[]> {
  /** Gives the shape of the starts, and the values of fixed parameters. */
  like: P;
  /** How many starts. */
  count: number;
  /** Default 1. */
  seed?: number;
}

/** What a method is and can do. */
export interface MethodInfo {
  /** Its name. */
  name: string;
  /** Other names of the same algorithm. */
  aliases: string[];
  /** Its family. */
  class: 'quasi-Newton' | 'gradient' | 'Newton' | 'direct search' | 'model-based' | 'automatic';
  /** The package that holds it; null for a solver given to `createOptimr`. */
  package: string | null;
  /** The highest derivative that it uses. Differences supply any that is missing. */
  uses: 'values' | 'gradient' | 'hessian' | 'residuals';
  /** Whether it takes bounds. */
  bounds: boolean;
  /** Whether it takes `eq` and `ineq`. */
  constraints: boolean;
  /** The most free parameters; Infinity if there is no limit. */
  maxSize: number;
  /** The names of its own controls. */
  controls: string[];
}

/** The type of `optimr`. `D` is the method when none is named. */
export type OptimrCall<S, D extends string> = <P extends Par<P>, const M extends Method<S> = D>(
  par: P,
  fn: ObjectiveFunction<P>,
  options?: WithRControl<
    FrontOptions<NoInfer<P>, ControlOf<SolverOf<S, NoInfer<M>>>>,
    NoInfer<P>,
    ControlOf<SolverOf<S, NoInfer<M>>>
  > & { method?: M },
) => Result<P> & FieldsFor<SolverOf<S, M>, P>;

/** The type of `optimrAsync`. */
export type OptimrAsyncCall<S, D extends string> = <P extends Par<P>, const M extends Method<S> = D>(
  par: P,
  fn: AsyncObjectiveFunction<P>,
  options?: WithRControl<
    Async<Omit<OptimrOptions<NoInfer<P>, NoInfer<M>, S>, 'method'>>,
    NoInfer<P>,
    ControlOf<SolverOf<S, NoInfer<M>>>
  > & { method?: M },
) => Promise<Result<P> & FieldsFor<SolverOf<S, M>, P>>;

/** The async form of a table's options. */
export type AsyncTableOptions<O extends { method?: unknown }> = Async<Omit<O, 'method'>> & Pick<O, 'method'>;

/** The calls that solve, over the solvers `S`. */
export interface Calls<S = Solvers, D extends string = string> {
  /** Optimises with one method. */
  optimr: OptimrCall<S, D>;
  /** The async twin of `optimr`. */
  optimrAsync: OptimrAsyncCall<S, D>;
  /** Compares methods from one start. */
  opm<P extends Par<P>>(par: P, fn: ObjectiveFunction<P>, options?: OpmOptions<NoInfer<P>, S>): Table<P>;
  /** The async twin of `opm`. */
  opmAsync<P extends Par<P>>(
    par: P,
    fn: AsyncObjectiveFunction<P>,
    options?: AsyncTableOptions<OpmOptions<NoInfer<P>, S>>,
  ): Promise<Table<P>>;
  /** The older form of `opm`, which tests the start first. */
  optimx<P extends Par<P>>(
    par: P,
    fn: ObjectiveFunction<P>,
    options?: OptimxOptions<NoInfer<P>, S>,
  ): Table<P>;
  /** The async twin of `optimx`. */
  optimxAsync<P extends Par<P>>(
    par: P,
    fn: AsyncObjectiveFunction<P>,
    options?: AsyncTableOptions<OptimxOptions<NoInfer<P>, S>>,
  ): Promise<Table<P>>;
  /** Runs one method from many starts. */
  multistart<P extends Par<P>>(
    starts: readonly P[] | Design<P>,
    fn: ObjectiveFunction<P>,
    options?: TableOptions<NoInfer<P>, Method<S>>,
  ): Table<P>;
  /** The async twin of `multistart`. */
  multistartAsync<P extends Par<P>>(
    starts: readonly P[] | Design<P>,
    fn: AsyncObjectiveFunction<P>,
    options?: AsyncTableOptions<TableOptions<NoInfer<P>, Method<S>>>,
  ): Promise<Table<P>>;
  /** Runs methods one after another. */
  polyopt<P extends Par<P>>(
    par: P,
    fn: ObjectiveFunction<P>,
    options: PolyoptOptions<NoInfer<P>, S>,
  ): Table<P>;
  /** The async twin of `polyopt`. */
  polyoptAsync<P extends Par<P>>(
    par: P,
    fn: AsyncObjectiveFunction<P>,
    options: AsyncTableOptions<PolyoptOptions<NoInfer<P>, S>>,
  ): Promise<Table<P>>;
}
