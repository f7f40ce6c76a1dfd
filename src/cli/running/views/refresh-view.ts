import { type ApplySummary, type Progress, RunStatus } from "../../../client/index.js";
import type { Reporter } from "../../ui/reporter.js";
import type { RunView } from "./run-view.js";

/** Shows a refresh-only plan and its apply as one step: what is read, and then the outputs. */
export class RefreshView implements RunView {
  private readonly view: RunView;
  private readonly reporter: Reporter;
  private applying = false;

  constructor(view: RunView, reporter: Reporter) {
    this.view = view;
    this.reporter = reporter;
  }

  progress(progress: Progress): void {
    this.view.progress(progress);
  }

  plannedChange(): void {}

  rendering(text: string): void {
    if (this.applying) this.view.rendering(text);
  }

  notice(text: string): void {
    this.view.notice(text);
  }

  settle(): void {
    this.view.settle();
  }

  planBegins(): void {}

  planEnded(): void {}

  applyBegins(): void {
    this.applying = true;
    this.view.applyBegins();
  }

  applyEnded(summary: ApplySummary): void {
    this.reporter.flush();
    if (summary.status === RunStatus.SUCCEEDED) this.showOutputs(summary);
  }

  showOutputs(summary: ApplySummary): void {
    this.view.showOutputs(summary);
  }
}
