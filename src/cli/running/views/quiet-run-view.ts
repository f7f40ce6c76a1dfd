import type { Terminal } from "../../ui/terminal.js";
import type { RunView } from "./run-view.js";

/** For a run that is only a means: standard output stays free for the command's answer. */
export class QuietRunView implements RunView {
  constructor(private readonly terminal: Terminal) {}

  notice(text: string): void {
    this.terminal.printError(`${text}\n`);
  }

  progress(): void {}
  plannedChange(): void {}
  rendering(): void {}
  settle(): void {}
  planBegins(): void {}
  planEnded(): void {}
  applyBegins(): void {}
  applyEnded(): void {}
  showOutputs(): void {}
}
