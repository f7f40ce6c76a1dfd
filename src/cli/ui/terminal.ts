import { harmlessLine, type Paint, painter } from "../../diagnostics/index.js";

interface Pending {
  readonly stream: NodeJS.WriteStream;
  text: string;
}

/**
 * Standard output and standard error, written in order and in few calls. A reader that goes away ends the output
 * and not the command, which may be halfway through an apply.
 */
export class Terminal {
  private readonly queue: Pending[] = [];
  private readonly failures = new Map<NodeJS.WriteStream, NodeJS.ErrnoException>();
  private writing: Promise<void> | undefined;
  private colorAllowed = !process.env.NO_COLOR;

  /** Whether someone is watching standard output on a screen that can be redrawn. */
  get interactive(): boolean {
    return isScreen(process.stdout);
  }

  /** The columns of standard output, or zero if it has no edge to wrap at. */
  get width(): number {
    return process.stdout.columns ?? 0;
  }

  get color(): boolean {
    return this.colorOn(process.stdout);
  }

  get paint(): Paint {
    return painter(this.color);
  }

  get errorStyle(): { color: boolean; width: number } {
    return { color: this.colorOn(process.stderr), width: process.stderr.columns ?? 0 };
  }

  disableColor(): void {
    this.colorAllowed = false;
  }

  print(text: string): void {
    this.enqueue(process.stdout, text);
  }

  /** A line may hold users' text, whose control characters are made harmless. */
  printLines(lines: readonly string[]): void {
    this.print(lines.map((line) => `${harmlessLine(line)}\n`).join(""));
  }

  printError(text: string): void {
    this.enqueue(process.stderr, text);
  }

  /** Resolves once all that was printed is written. Awaiting it in a loop passes a slow reader's pace upstream. */
  async written(): Promise<void> {
    await this.writing;
  }

  /** Returns what kept standard output from being written, unless that was only its reader leaving. */
  async close(): Promise<Error | undefined> {
    await this.writing;
    const failure = this.failures.get(process.stdout);
    return failure?.code === "EPIPE" || failure?.code === "ECONNRESET" ? undefined : failure;
  }

  private colorOn(stream: NodeJS.WriteStream): boolean {
    const { FORCE_COLOR } = process.env;
    return this.colorAllowed && (FORCE_COLOR ? FORCE_COLOR !== "0" : isScreen(stream));
  }

  private enqueue(stream: NodeJS.WriteStream, text: string): void {
    const last = this.queue.at(-1);
    if (last?.stream === stream) last.text += text;
    else this.queue.push({ stream, text });
    this.writing ??= Promise.resolve().then(() => this.drain());
  }

  private async drain(): Promise<void> {
    for (let next = this.queue.shift(); next; next = this.queue.shift()) {
      if (!this.failures.has(next.stream)) await this.write(next);
    }
    this.writing = undefined;
  }

  private write({ stream, text }: Pending): Promise<void> {
    if (stream.listenerCount("error") === 0) stream.on("error", () => {}); // The callback has it too.
    return new Promise((resolve) => {
      stream.write(text, (error) => {
        if (error) this.failures.set(stream, error);
        resolve();
      });
    });
  }
}

function isScreen(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY === true && process.env.TERM !== "dumb";
}
