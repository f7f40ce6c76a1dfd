import { type ApplySummary, type Progress, RunStatus } from "../../../client/index.js";
import type { Reporter } from "../../ui/reporter.js";
import type { Terminal } from "../../ui/terminal.js";
import { LiveProgress } from "./live-progress.js";
import { PlainProgress, type ProgressDisplay } from "./plain-progress.js";
import type { RunView } from "./run-view.js";
import { appliedText } from "./wording.js";

/** Runs as people read them. */
export class TextRunView implements RunView {
  private readonly terminal: Terminal;
  private readonly reporter: Reporter;
  private display: ProgressDisplay | undefined;
  /** An apply's rendering is its outputs, which come before its summary and are shown after it. */
  private outputs: string | undefined;
  private planShown = false;

  constructor(terminal: Terminal, reporter: Reporter) {
    this.terminal = terminal;
    this.reporter = reporter;
  }

  progress(progress: Progress): void {
    this.startedDisplay().show(progress);
  }

  /** The rendering tells of it. */
  plannedChange(): void {}

  rendering(text: string): void {
    if (this.outputs !== undefined) {
      this.outputs += text;
      return;
    }
    this.settle();
    this.terminal.print(this.planShown ? text : `\n${text}`);
    this.planShown = true;
  }

  notice(text: string): void {
    const line = this.terminal.paint("yellow", text);
    if (this.display) this.display.line(line);
    else this.terminal.print(`${line}\n`);
  }

  settle(): void {
    this.display?.stop();
    this.display = undefined;
  }

  /** A command that converges plans again after an apply. */
  planBegins(): void {
    this.outputs = undefined;
    this.planShown = false;
  }

  planEnded(): void {
    this.reporter.flush();
  }

  applyBegins(): void {
    this.outputs = "";
  }

  applyEnded(summary: ApplySummary): void {
    this.reporter.flush();
    if (summary.status !== RunStatus.SUCCEEDED) return;
    const { paint } = this.terminal;
    this.terminal.print(`\n${paint("bold", paint("green", appliedText(summary)))}\n`);
    this.showOutputs(summary);
  }

  showOutputs({ outputs }: ApplySummary): void {
    const { paint } = this.terminal;
    if (outputs.length > 0) this.terminal.print(`\n${paint("bold", "Outputs:")}\n\n${this.outputs}`);
  }

  private startedDisplay(): ProgressDisplay {
    this.display ??= this.terminal.interactive ? new LiveProgress(this.terminal) : new PlainProgress(this.terminal);
    return this.display;
  }
}
