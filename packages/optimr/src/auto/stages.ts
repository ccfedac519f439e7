// The record of what the automatic method ran.
import type { Run, Verdict } from '@optx/core/toolkit';

/** One run of one solver within the automatic method. */
export interface AutoStage {
  /** The solver's name. */
  method: string;
  /** Why it ran, in words. */
  why: string;
  /** The best value since its search last started afresh. */
  value: number;
  /** Its iterations. */
  iterations: number;
  /** Its calls of `fn`, with those of the check that followed. */
  calls: number;
  /** What the check made of its end; null if the run ended first. */
  verdict: Verdict | null;
}

/** Keeps the stages of one solve. */
export class StageLog {
  readonly stages: AutoStage[] = [];
  private open: AutoStage | undefined = undefined;

  begin({ budget }: Run, method: string, why: string): void {
    const { iterations, counts } = budget;
    this.open = { method, why, value: NaN, iterations: -iterations, calls: -counts.fn, verdict: null };
    this.stages.push(this.open);
  }

  /** Ends the open stage, if there is one. */
  end({ context, budget }: Run, verdict: Verdict | null): void {
    const { open } = this;
    if (!open) return;
    open.value = context.best.raw;
    open.iterations += context.iterations;
    open.calls += budget.counts.fn;
    open.verdict = verdict;
    this.open = undefined;
  }
}
