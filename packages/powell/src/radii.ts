// The two radii of Powell's methods: section 6 of BOBYQA.

/** A step that gains at most this share of what the model promised has failed. */
export const POOR_RATIO = 0.1;
const GOOD_RATIO = 0.7;
// Δ this near to ρ becomes ρ, or the iterations that separate them would be wasted.
const NEAR = 1.5;

/** Δ follows the model's success. Its lower limit ρ keeps the points apart, and only ever falls. */
export class Radii {
  // The first axes are as long as the first radius.
  rho = 1;
  delta = 1;

  /** After a step of this length, whose gain was `ratio` times the model's. */
  follow(ratio: number, length: number): void {
    if (ratio <= POOR_RATIO) this.setDelta(length / 2);
    else this.setDelta(Math.max(this.delta / 2, ratio <= GOOD_RATIO ? length : 2 * length));
  }

  /** After a step that was not worth taking. */
  contract(): void {
    this.setDelta(this.delta / 10);
  }

  /** Moves on to the next ρ, which is not below `least`. */
  refine(least: number): void {
    const next = Math.max(this.rho / 10, least);
    this.delta = Math.max(this.rho / 2, next);
    this.rho = next;
  }

  private setDelta(delta: number): void {
    this.delta = delta <= NEAR * this.rho ? this.rho : delta;
  }
}
