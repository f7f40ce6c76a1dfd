import { type ChildProcessByStdio, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import type { Command, CommandRunner } from "../../engine/index.js";
import type { Environment } from "../../providers/index.js";
import { within } from "../activity.js";

type Child = ChildProcessByStdio<null, Readable, Readable>;

const KILL_AFTER_MS = 2000;
/** A process that the command left in the background can hold its output open for ever. */
const DRAIN_MS = 250;
const TAIL_LINES = 20;

export function commandRunner(rootDirectory: string, environment: Environment): CommandRunner {
  return async (command) => {
    if (command.signal.aborted) throw new Error("The run was cancelled before the command started.");
    const tail: string[] = [];
    const child = await start(command, resolve(rootDirectory, command.directory ?? "."), environment);
    const closed = once(child, "close");
    for (const input of [child.stdout, child.stderr]) {
      createInterface({ input, crlfDelay: Number.POSITIVE_INFINITY }).on("line", (line) => {
        if (tail.push(line) > TAIL_LINES) tail.shift();
        command.onLine(line);
      });
    }

    const ending = await endOf(child, command.signal);
    await within(DRAIN_MS, closed);
    child.stdout.destroy();
    child.stderr.destroy();
    if (ending === undefined) return;
    throw new Error(`The command ${ending}.${tail.length > 0 ? ` Its last output was:\n${tail.join("\n")}` : ""}`);
  };
}

async function start(command: Command, cwd: string, environment: Environment): Promise<Child> {
  const [program = "", ...args] = command.argv;
  if (!existsSync(cwd)) throw new Error(`The command's directory, ${cwd}, does not exist.`);
  try {
    const env = { ...environment, ...Object.fromEntries(command.environment) };
    // In a process group of its own, so that a cancel reaches whatever it starts.
    const child = spawn(program, args, { cwd, env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
    await once(child, "spawn");
    return child;
  } catch (thrown) {
    // Node's own message can quote the environment.
    throw new Error(`${program} could not be started: ${(thrown as NodeJS.ErrnoException).code}.`);
  }
}

/** How the process ended, unless it was with 0. */
async function endOf(child: Child, signal: AbortSignal): Promise<string | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const cancel = (): void => {
    signalGroup(child, "SIGTERM");
    timer = setTimeout(() => signalGroup(child, "SIGKILL"), KILL_AFTER_MS);
  };
  if (signal.aborted) cancel();
  signal.addEventListener("abort", cancel);
  const [code, cause] = await once(child, "exit");
  signal.removeEventListener("abort", cancel);
  clearTimeout(timer);
  if (code === 0) return undefined;
  if (signal.aborted) return "was stopped, because the run was cancelled";
  return cause ? `was ended by ${cause}` : `exited with ${code}`;
}

function signalGroup({ pid }: Child, signal: NodeJS.Signals): void {
  try {
    if (pid !== undefined) process.kill(-pid, signal);
  } catch {
    // It has ended already.
  }
}
