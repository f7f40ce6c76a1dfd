import type { Readable } from "node:stream";
import { StringDecoder } from "node:string_decoder";

const MAX_LINE_LENGTH = 1 << 20;
const NEWLINE = Buffer.from("\n");

/** Like `lineSplitter`, for a stream. Its last line needs no line break. */
export function readLines(stream: Readable | null, onLine: (line: string) => void): void {
  const split = lineSplitter(onLine);
  let midLine = false;
  stream?.on("data", (bytes: Buffer) => {
    midLine = bytes.at(-1) !== NEWLINE[0];
    split(bytes);
  });
  stream?.on("end", () => midLine && split(NEWLINE));
}

/** Turns chunks of bytes into lines. The end of an overlong line is dropped. */
export function lineSplitter(onLine: (line: string) => void): (bytes: Uint8Array) => void {
  const decoder = new StringDecoder();
  let partial = "";
  return (bytes: Uint8Array): void => {
    const lines = decoder.write(bytes).split("\n");
    lines[0] = partial.length < MAX_LINE_LENGTH ? partial + lines[0] : partial;
    partial = lines.pop() ?? "";
    for (const line of lines) onLine(line);
  };
}

const KEPT_LINES = 40;
const KEPT_LINE_LENGTH = 400;

const CRASH = /^(panic: |fatal error: |runtime: )/;
const JSON_LOG = /^\{.*"@level":/;
const TEXT_LOG = /^[\d/:.TZ+ -]*\[(TRACE|DEBUG|INFO|WARN|ERROR)\]/;

/** What a plugin last wrote, for the message about its failure. Its logs are left out, since they can hold secrets. */
export class RecentOutput {
  private readonly lines: string[] = [];
  private crashed = false;

  /** Gives a function that takes the lines of one of the plugin's streams. */
  stream(): (line: string) => void {
    // Nothing marks the end of a log entry of several lines.
    let inLogEntry = false;
    return (line: string): void => {
      if (CRASH.test(line)) {
        inLogEntry = false;
        if (!this.crashed) this.lines.splice(0, this.lines.length - KEPT_LINES / 4);
        this.crashed = true;
      }
      if (JSON_LOG.test(line)) return;
      inLogEntry ||= TEXT_LOG.test(line);
      if (!inLogEntry) this.keep(line);
    };
  }

  text(): string {
    return this.lines.join("\n").trim();
  }

  /** A crash report says most at its start, and other output at its end. */
  private keep(line: string): void {
    if (this.lines.length === KEPT_LINES) {
      if (this.crashed) return;
      this.lines.shift();
    }
    this.lines.push(line.slice(0, KEPT_LINE_LENGTH).replace(/[^\P{Cc}\t]/gu, ""));
  }
}
