import type { ControlRules } from './controls.js';
import type { Layout } from './layout.js';

/** What a method says of itself, by which a call's arguments are read. `C` is its controls. */
export interface Declaration<C = unknown> {
  /** The name in results and tables. */
  name: string;
  /** Other names of the very same algorithm. */
  aliases?: readonly string[];
  /** The family, for tables and searches. */
  family: 'quasi-Newton' | 'gradient' | 'Newton' | 'direct search' | 'model-based' | 'automatic';
  /** The highest derivative that it asks for. The driver supplies what the user does not. */
  uses: 'values' | 'gradient' | 'hessian' | 'residuals';
  /** Whether it takes bounds. Fixed parameters work for every method. */
  bounds: boolean;
  /** Whether it takes `eq` and `ineq`. */
  constraints?: boolean;
  /** The most free parameters, for a method whose memory grows as n² or faster. */
  maxSize?: number;
  /** The methods to name when it refuses bounds or a size. */
  instead?: { bounds?: string; size?: string };
  /** Its own controls. */
  controls: ControlRules<C>;
  /** Other names for controls, such as `{ maxeval: 'maxfeval' }`. */
  controlAliases?: Readonly<Record<string, string>>;
  /** The names of options that it takes beyond the shared ones. They are in `problem.options`. */
  options?: readonly string[];
  /** Rewrites a call's options before they are read, for a method that also takes other names for them. */
  renameOptions?(options: Record<string, unknown>, layout?: Layout): Record<string, unknown>;
  /** Factors on the default limits, for a method whose iterations or calls are many and cheap. */
  patience?: {
    maxit?: number;
    maxfeval?: number;
    /** A floor on the default `maxfeval`, where conditioning and not n sets the pace. */
    leastCalls?: number;
  };
}
