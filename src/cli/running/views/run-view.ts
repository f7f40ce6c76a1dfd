import type { ApplySummary, PlanMode, PlannedChange, PlanSummary, Progress } from "../../../client/index.js";

/** Shows the runs of one command, to people or to programs. Diagnostics go to the command's reporter. */
export interface RunView {
  progress(progress: Progress): void;
  plannedChange(change: PlannedChange): void;
  rendering(text: string): void;
  /** A remark of the command's own, in the middle of a run. */
  notice(text: string): void;
  /** A stream has ended, in whatever way: nothing is in flight any more. */
  settle(): void;
  planBegins(mode: PlanMode): void;
  planEnded(summary: PlanSummary): void;
  applyBegins(): void;
  applyEnded(summary: ApplySummary): void;
  /** The last part of `applyEnded`. */
  showOutputs(summary: ApplySummary): void;
}
