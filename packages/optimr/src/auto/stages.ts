// The record of what the automatic method ran.
import type { Task, Verdict } from '@optx/core/kit';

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

  constructor(private readonly task: Task) {}

  begin(method: string, why: string): void {
    const { iterations, counts } = this.task.ledger;
    this.open = { method, why, value: NaN, iterations: -iterations, calls: -counts.fn, verdict: null };
    this.stages.push(this.open);
  }

  /** Ends the open stage, if there is one. */
  end(verdict: Verdict | null): void {
    const { open, task } = this;
    if (!open) return;
    open.value = task.best.raw;
    open.iterations += task.ledger.iterations;
    open.calls += task.ledger.counts.fn;
    open.verdict = verdict;
    this.open = undefined;
  }
}
