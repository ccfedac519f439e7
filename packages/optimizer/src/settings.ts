import { checked, checkedSeconds } from './validate.js';

/** What Objective and Optimizer share: validated settings, printing and cloning. */
export abstract class Settings {
  private limit = Infinity;
  private quiet = false;
  private talkative = false;
  private readonly log: (line: string) => void;

  constructor(options: {
    seconds?: number;
    hideWarnings?: boolean;
    verbose?: boolean;
    log?: (line: string) => void;
  }) {
    this.seconds = options.seconds ?? Infinity;
    this.hideWarnings = options.hideWarnings ?? false;
    this.verbose = options.verbose ?? false;
    this.log = checked('log', 'function', options.log ?? ((line) => console.log(line)));
  }

  /** The time limit: of one evaluation for an Objective, and of a whole run for an Optimizer. */
  get seconds(): number {
    return this.limit;
  }

  set seconds(seconds: number) {
    this.limit = checkedSeconds(seconds);
  }

  /** Whether to leave `warnings` empty. */
  get hideWarnings(): boolean {
    return this.quiet;
  }

  set hideWarnings(hide: boolean) {
    this.quiet = checked('hideWarnings', 'boolean', hide);
  }

  /** Whether to report changes to `log`. */
  get verbose(): boolean {
    return this.talkative;
  }

  set verbose(verbose: boolean) {
    this.talkative = checked('verbose', 'boolean', verbose);
  }

  /** A copy that changes independently. */
  clone(): this {
    // A shallow copy is enough, since every field is replaced rather than changed.
    return Object.assign(Object.create(Object.getPrototypeOf(this)), this);
  }

  /** Writes `toString()` to `log`. */
  print(): this {
    this.log(this.toString());
    return this;
  }

  /** Writes a line to `log`, if `verbose`. */
  protected report(line: string, verbose: boolean = this.talkative): this {
    if (verbose) this.log(line);
    return this;
  }
}
