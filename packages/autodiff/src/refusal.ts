/** Why a function has no exact derivative, and what the user can do about it. */
export class Refusal extends Error {
  /** The innermost piece of source that is known to hold the cause. */
  site: string | undefined;

  constructor(
    reason: string,
    readonly remedy: string,
    /** Whether the cause lies in this one point, so that the next may do. */
    readonly isLocal = false,
  ) {
    super(reason);
  }

  /** The whole story, for a function that the user knows as `name`. */
  explain(name: string): string {
    const where = this.site ? ` in \`${this.site}\`` : '';
    return `autodiff cannot differentiate ${name}: ${this.message}${where}. ${this.remedy}.`;
  }
}

/** The remedy where there is no better one. */
export const BY_HAND = 'Write that step as plain arithmetic, or supply the derivative yourself';
