import { type ChildProcess, spawn } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Each pair of input lines replaces the last: the process groups to kill, and the directory to remove. */
const SCRIPT = `
trap '' HUP INT TERM
groups= directory=
while read -r g && IFS= read -r d; do groups=$g directory=$d; done
for group in $groups; do kill -s KILL -- "-$group"; done
rm -rf -- "$directory"
`;

/** A socket's whole path must fit in about 100 bytes. */
const MAX_TEMPORARY_PATH_BYTES = 60;

/**
 * Plugins and commands take no notice when their parent dies. So a shell holds a pipe from the daemon, and when that closes, as it
 * does even on SIGKILL, kills them and removes their sockets.
 */
export class Watchdog {
  /** A private directory for plugins' sockets. Empty before `start`. */
  directory = "";
  private readonly groups = new Set<number>();
  private shell: { readonly process: ChildProcess; readonly ended: Promise<void> } | undefined;

  /** Call it before each process starts. Gives the directory. */
  start(): string {
    // Over weeks, whatever cleans temporary files may have removed it.
    if (!existsSync(this.directory)) {
      const parent = Buffer.byteLength(tmpdir()) <= MAX_TEMPORARY_PATH_BYTES ? tmpdir() : "/tmp";
      this.directory = mkdtempSync(join(parent, "furrow-"));
    }
    this.shell ??= this.spawnShell();
    this.report();
    return this.directory;
  }

  watch(group: number): void {
    this.groups.add(group);
    this.report();
  }

  forget(group: number): void {
    this.groups.delete(group);
    this.report();
  }

  async close(): Promise<void> {
    this.shell?.process.ref();
    this.shell?.process.stdin?.end();
    await this.shell?.ended;
    if (this.directory) rmSync(this.directory, { recursive: true, force: true });
  }

  private report(): void {
    this.shell?.process.stdin?.write(`${[...this.groups].join(" ")}\n${this.directory}\n`);
  }

  private spawnShell(): Watchdog["shell"] {
    const shell = spawn("/bin/sh", ["-c", SCRIPT, "furrow-watchdog"], {
      cwd: "/",
      env: { PATH: "/usr/bin:/bin" },
      stdio: ["pipe", "ignore", "ignore"],
      // Out of reach of a signal to the daemon's whole process group.
      detached: true,
    });
    shell.unref();
    // If somebody kills it, the next `start` replaces it.
    shell.stdin.on("error", () => {});
    const ended = new Promise<void>((resolve) => {
      const onEnd = (): void => {
        this.shell = undefined;
        resolve();
      };
      shell.once("error", onEnd).once("exit", onEnd);
    });
    return { process: shell, ended };
  }
}
