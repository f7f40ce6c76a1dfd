import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import type { CommandEnding, CommandOutput, CommandSpec } from "../processes.js";
import { readLines } from "./output.js";
import { signalGroup, within } from "./process-group.js";
import type { Watchdog } from "./watchdog.js";

const KILL_AFTER_MS = 2000;
/** A process that the command left in the background can hold its output open for ever. */
const DRAIN_MS = 250;
/** With more lines than this unread, the command waits for its reader. */
const MAX_UNREAD_LINES = 1000;

/** A provisioner's command, from its start to its end. What it leaves in the background is meant to outlive it. */
export class CommandProcess {
  private readonly ended: Promise<void>;
  private unread: string[] = [];
  private hasExited = false;
  private ending: CommandEnding | undefined;
  private wake: (() => void) | undefined;

  /** Rejects with a message for users. */
  static async start({ argv, directory, environment }: CommandSpec, watchdog: Watchdog): Promise<CommandProcess> {
    const [program = "", ...args] = argv;
    try {
      watchdog.start();
      // In a process group of its own, so that a signal reaches whatever it starts.
      const child = spawn(program, args, {
        cwd: directory,
        env: environment,
        detached: true,
        stdio: ["ignore", "pipe", "pipe"],
      });
      if (child.pid !== undefined) watchdog.watch(child.pid);
      await once(child, "spawn");
      return new CommandProcess(child, watchdog);
    } catch (thrown) {
      // Node's own message can quote the environment.
      const code = thrown instanceof Error && "code" in thrown ? thrown.code : "unknown error";
      throw new Error(`${program} could not be started: ${code}.`);
    }
  }

  private constructor(
    private readonly child: ChildProcess,
    watchdog: Watchdog,
  ) {
    for (const stream of [child.stdout, child.stderr]) {
      readLines(stream, (line) => {
        const count = this.unread.push(line.replace(/\r$/, ""));
        if (count > MAX_UNREAD_LINES && !this.hasExited) stream?.pause();
        this.wake?.();
      });
    }
    this.ended = this.awaitEnd(watchdog);
  }

  async read(): Promise<CommandOutput> {
    if (this.unread.length === 0 && !this.ending) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    const lines = this.unread;
    this.unread = [];
    this.resume();
    return { lines, ending: this.ending };
  }

  /** Asks it to end, and kills it if it does not. */
  async stop(): Promise<void> {
    if (!this.hasExited) signalGroup(this.child, "SIGTERM");
    await within(KILL_AFTER_MS, this.ended);
    await this.kill();
  }

  kill(): Promise<void> {
    if (!this.hasExited) signalGroup(this.child, "SIGKILL");
    return this.ended;
  }

  private resume(): void {
    this.child.stdout?.resume();
    this.child.stderr?.resume();
  }

  private async awaitEnd(watchdog: Watchdog): Promise<void> {
    const { child } = this;
    const drained = new Promise<void>((resolve) => child.once("close", () => resolve()));
    const [code, signal] = await once(child, "exit");
    this.hasExited = true;
    if (child.pid !== undefined) watchdog.forget(child.pid);
    this.resume();
    await within(DRAIN_MS, drained);
    child.stdout?.destroy();
    child.stderr?.destroy();
    this.ending = { code, signal };
    this.wake?.();
  }
}
