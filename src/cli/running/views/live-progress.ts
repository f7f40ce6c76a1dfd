import type { createLogUpdate } from "log-update";
import { Operation, OperationStatus, type Progress } from "../../../client/index.js";
import { harmlessLine } from "../../../diagnostics/index.js";
import type { Terminal } from "../../ui/terminal.js";
import { InFlight } from "./in-flight.js";
import { type ProgressDisplay, statusLine } from "./plain-progress.js";
import { durationText, subjectOf, wordsFor } from "./wording.js";

const FRAME_MS = 100;
/** Loading the library takes as long as a small run does, so a run that ends sooner than this never draws. */
const FRAMES_BEFORE_LOADING = 3;
const MAX_ROWS = 10;
const SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";

/** On a screen: what has ended scrolls up, above a block that is redrawn with what is in flight. */
export class LiveProgress implements ProgressDisplay {
  private readonly terminal: Terminal;
  private readonly inFlight = new InFlight();
  private readonly startedAt = performance.now();
  private readonly timer = setInterval(() => void this.draw(), FRAME_MS);
  private block: ReturnType<typeof createLogUpdate> | undefined;
  /** Lines wait for the next frame, so that the block is not erased and redrawn for each. */
  private lines = "";
  private frame = 0;
  private refreshed = 0;
  private completed = 0;
  private failed = 0;
  private stopped = false;

  constructor(terminal: Terminal) {
    this.terminal = terminal;
  }

  show(progress: Progress): void {
    const { operation, status } = progress;
    this.inFlight.track(progress);
    if (operation !== Operation.PROVISION) {
      if (status === OperationStatus.STARTED) return;
      if (status === OperationStatus.FAILED) this.failed++;
      else if (operation === Operation.REFRESH) this.refreshed++;
      else this.completed++;
    }
    const line = statusLine(progress);
    if (line !== undefined) this.line(status === OperationStatus.FAILED ? this.terminal.paint("red", line) : line);
  }

  line(text: string): void {
    this.lines += `${text}\n`;
  }

  stop(): void {
    this.stopped = true;
    clearInterval(this.timer);
    if (this.refreshed > 0) this.line(`Refreshed ${this.refreshed} ${this.refreshed === 1 ? "object" : "objects"}.`);
    this.printLines();
  }

  private async draw(): Promise<void> {
    if (++this.frame === FRAMES_BEFORE_LOADING) {
      // The lines still show without the library, and hiding the cursor would make it take over the signals.
      const library = await import("log-update").catch(() => undefined);
      this.block = library?.createLogUpdate(process.stdout, { showCursor: true });
    }
    if (this.lines !== "") this.printLines();
    await this.terminal.written();
    if (!this.stopped) this.block?.(this.blockText());
  }

  private printLines(): void {
    this.block?.clear();
    this.terminal.print(this.lines);
    this.lines = "";
  }

  private blockText(): string {
    const { paint } = this.terminal;
    const now = performance.now();
    const spinner = paint("cyan", SPINNER.charAt(this.frame % SPINNER.length));
    const rows: string[] = [];
    for (const { progress, startedAt } of this.inFlight.values()) {
      if (rows.length === MAX_ROWS) break;
      const doing = `${harmlessLine(subjectOf(progress))}: ${wordsFor(progress).doing}`;
      rows.push(`${spinner} ${doing} ${paint("grey", durationText(now - startedAt))}`);
    }
    const { completed: done, refreshed, failed } = this;
    const counts = Object.entries({ running: this.inFlight.size, refreshed, done, failed })
      .filter(([, count]) => count > 0)
      .map(([what, count]) => `${count} ${what}`);
    return [...rows, paint("grey", [...counts, `${durationText(now - this.startedAt)} elapsed`].join(", "))].join("\n");
  }
}
