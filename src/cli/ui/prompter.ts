import type { Interface } from "node:readline";
import { harmless } from "../../diagnostics/index.js";
import { parseBoolean } from "../../settings/index.js";
import type { Terminal } from "./terminal.js";

export interface Question {
  readonly title: string;
  readonly explanation: string;
  /** What is typed is not shown. */
  readonly secret?: boolean;
}

/** Asks on standard output, and reads answers from standard input, a line each. */
export class Prompter {
  private readonly terminal: Terminal;
  private readonly interrupted: AbortSignal;
  private reader: { readonly lines: Interface; readonly next: AsyncIterator<string> } | undefined;

  constructor(terminal: Terminal, interrupted: AbortSignal) {
    this.terminal = terminal;
    this.interrupted = interrupted;
  }

  /** Undefined if the input ends, or the user interrupts. */
  async ask({ title, explanation, secret = false }: Question): Promise<string | undefined> {
    const { terminal } = this;
    const isTyped = process.stdin.isTTY === true;
    // Echo goes off before the question shows, or a quick answer would be seen.
    this.reader ??= await this.open(secret && isTyped);
    const indented = explanation.trim() === "" ? "" : `${harmless(explanation.trim()).replace(/^/gm, "  ")}\n\n`;
    terminal.print(`${terminal.paint("bold", title)}\n${indented}  ${terminal.paint("bold", "Enter a value:")} `);
    const line = this.interrupted.aborted ? undefined : await this.reader.next.next();
    const answer = line?.done === false ? line.value : undefined;
    terminal.print(isTyped && !secret && answer !== undefined ? "\n" : "\n\n");
    // A pipe's later answers may be in the reader's buffer, but a keyboard must be free for Ctrl-C.
    if (isTyped) this.close();
    return answer;
  }

  close(): void {
    this.reader?.lines.close();
    this.reader = undefined;
  }

  private async open(hidden: boolean): Promise<NonNullable<Prompter["reader"]>> {
    const { createInterface } = await import("node:readline");
    // In terminal mode readline does the echoing itself, and it is given nowhere to do it.
    const lines = createInterface({ input: process.stdin, terminal: hidden, signal: this.interrupted });
    lines.on("SIGINT", () => process.kill(process.pid, "SIGINT"));
    return { lines, next: lines[Symbol.asyncIterator]() };
  }
}

/** Whether a command may ask for what it lacks. */
export function mayAsk({ input, json }: { readonly input: boolean; readonly json: boolean }): boolean {
  return input && !json && parseBoolean(process.env.TF_INPUT ?? "") !== false;
}
