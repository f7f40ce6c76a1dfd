import { spawn } from "node:child_process";
import { once } from "node:events";
import type { Environment } from "../providers/index.js";
import { redact } from "./network/redact.js";

export interface ProgramOptions {
  readonly directory: string;
  readonly environment: Environment;
  readonly signal: AbortSignal | undefined;
}

/** Output of this length may have been cut short. */
export const MAX_OUTPUT = 1 << 16;
const MAX_COMPLAINT = 2_000;

/** Runs a program without a shell or a terminal, and gives its output. Errors' messages are for users. */
export async function runProgram(program: string, args: readonly string[], options: ProgramOptions): Promise<string> {
  const { directory: cwd, environment: env, signal } = options;
  signal?.throwIfAborted();
  // In a session of its own it cannot prompt on the daemon's terminal, and its children can be ended with it.
  const child = spawn(program, args, { cwd, env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
  let [output, complaint] = ["", ""];
  child.stdout.setEncoding("utf8").on("data", (text: string) => {
    if (output.length < MAX_OUTPUT) output += text;
  });
  child.stderr.setEncoding("utf8").on("data", (text: string) => {
    if (complaint.length < MAX_OUTPUT) complaint += text;
  });
  const kill = (): void => {
    try {
      if (child.pid !== undefined) process.kill(-child.pid, "SIGKILL");
    } catch {
      // It has just ended.
    }
  };
  signal?.addEventListener("abort", kill);
  const [code] = await once(child, "close")
    .catch(({ code }: NodeJS.ErrnoException) => {
      throw new Error(`${program} could not be run (${code}). Is it installed, and on the PATH?`);
    })
    .finally(() => signal?.removeEventListener("abort", kill));
  if (code !== 0) throw new Error(`${program} failed:\n${redact(complaint).trim().slice(-MAX_COMPLAINT)}`);
  return output;
}
