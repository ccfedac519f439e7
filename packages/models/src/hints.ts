/** What the user has said of the parameters, flat. A fixed one has equal limits. */
export interface Hints {
  /** NaN where no start is given. */
  start: number[];
  lower: number[];
  upper: number[];
  /** Whether outliers are expected. */
  isRobust: boolean;
  /** Whether the signal has fired or the time is up. */
  isOver(): boolean;
  /** Receives the frequencies of other waves that fit about as well as the start. */
  rivals: number[];
}
