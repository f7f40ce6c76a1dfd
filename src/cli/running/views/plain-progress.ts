import { Operation, OperationStatus, type Progress } from "../../../client/index.js";
import { harmlessLine } from "../../../diagnostics/index.js";
import type { Terminal } from "../../ui/terminal.js";
import { Heartbeat } from "./in-flight.js";
import { completedText, failedText, startedText, stillText, subjectOf } from "./wording.js";

/** Shows one run's progress to people. */
export interface ProgressDisplay {
  show(progress: Progress): void;
  /** Prints a line that stays. */
  line(text: string): void;
  stop(): void;
}

/** A line for each thing that happens, for logs and pipes. */
export class PlainProgress implements ProgressDisplay {
  private readonly terminal: Terminal;
  private readonly heartbeat = new Heartbeat((progress, milliseconds) =>
    this.line(harmlessLine(`${subjectOf(progress)}: ${stillText(progress, milliseconds)}`)),
  );

  constructor(terminal: Terminal) {
    this.terminal = terminal;
  }

  show(progress: Progress): void {
    this.heartbeat.track(progress);
    const line = statusLine(progress);
    if (line !== undefined) this.line(line);
  }

  line(text: string): void {
    this.terminal.print(`${text}\n`);
  }

  stop(): void {
    this.heartbeat.stop();
  }
}

/** Undefined for an event that is not worth a line. */
export function statusLine(progress: Progress): string | undefined {
  const { operation, status } = progress;
  const subject = subjectOf(progress);
  if (status === OperationStatus.STARTED) return harmlessLine(`${subject}: ${startedText(progress)}`);
  if (status === OperationStatus.OUTPUT) {
    return harmlessLine(`${subject} (${progress.provisioner}): ${progress.output.replace(STYLES, "")}`);
  }
  if (status === OperationStatus.FAILED) return harmlessLine(`${subject}: ${failedText(progress)}`);
  if (operation === Operation.REFRESH || operation === Operation.PROVISION) return undefined;
  return harmlessLine(`${subject}: ${completedText(progress)}`);
}

/** The colours that a provisioner's commands print would only be spelled out as noise. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: they begin with an escape
const STYLES = /\u001b\[[\d;]*m/g;
