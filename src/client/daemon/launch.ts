import { type ChildProcess, spawn } from "node:child_process";
import { closeSync, fstatSync, mkdirSync, openSync, readFileSync, renameSync, statSync } from "node:fs";
import type { Socket } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { thisBuild } from "../../build/index.js";
import { FurrowError, systemCode, withCode } from "../error.js";
import { dialIfListening } from "../transport/address.js";
import type { Variables } from "./home.js";

export interface LaunchOptions {
  readonly home: string;
  readonly path: string;
  readonly variables: Variables;
  /** A shared daemon ends when it is idle; a private one when its standard input is closed. */
  readonly lifetime: "shared" | "private";
}

export interface Launched {
  readonly child: ChildProcess;
  /** Where several were launched at once, this leads to the one that took the address. */
  readonly socket: Socket;
}

const LIFETIME_FLAGS = { shared: "-idle-exit=30m", private: "-until-eof" } as const;
const START_TIMEOUT_MS = 60_000;
const POLL_MS = 5;
const MAX_LOG_BYTES = 10 << 20;

/** A daemon outlives its first caller, so it keeps none of that caller's credentials: requests bring their own. */
const INHERITED = /^(PATH|HOME|TMPDIR|TZ|NODE_EXTRA_CA_CERTS)$/;

/** Runs `furrow serve` in a session of its own, beyond the reach of the terminal's signals, and waits for it. */
export async function launch(options: LaunchOptions): Promise<Launched> {
  const { home, path, variables, lifetime } = options;
  const script = fileURLToPath(new URL("cli.js", thisBuild().directory));
  const inherited = Object.entries(variables).filter(([name]) => INHERITED.test(name));
  const log = openLog(home);
  let child: ChildProcess;
  try {
    child = spawn(process.execPath, [script, "serve", `-listen=unix:${path}`, LIFETIME_FLAGS[lifetime]], {
      cwd: "/",
      detached: true,
      env: { ...Object.fromEntries(inherited), FURROW_HOME: home },
      stdio: [lifetime === "private" ? "pipe" : "ignore", log.descriptor, log.descriptor],
    });
  } finally {
    closeSync(log.descriptor);
  }
  let failure: string | undefined;
  child.on("error", (error) => (failure = error.message));
  child.on("exit", (code, signal) => (failure = `it ended with ${signal ?? `exit code ${code}`}`));
  child.unref();

  for (const deadline = Date.now() + START_TIMEOUT_MS; Date.now() < deadline; await sleep(POLL_MS)) {
    // One that lost the address to another exits, so only a dial made after its exit shows a failure.
    const failedBefore = failure;
    const socket = await dialIfListening({ path });
    if (socket) return { child, socket };
    if (failedBefore) throw startError(failedBefore, log);
  }
  child.kill();
  throw startError(`it did not listen within ${START_TIMEOUT_MS / 1000} seconds`, log);
}

interface Log {
  readonly path: string;
  readonly descriptor: number;
  /** Where this launch's lines begin. */
  readonly start: number;
}

function openLog(home: string): Log {
  const path = join(home, "daemon.log");
  try {
    mkdirSync(home, { recursive: true, mode: 0o700 });
    setAsideIfLarge(path);
    const descriptor = openSync(path, "a", 0o600);
    return { path, descriptor, start: fstatSync(descriptor).size };
  } catch (thrown) {
    throw withCode("failed_precondition", "Set FURROW_HOME to a directory that you can write to", thrown);
  }
}

function setAsideIfLarge(path: string): void {
  try {
    if (statSync(path).size > MAX_LOG_BYTES) renameSync(path, `${path}.1`);
  } catch (thrown) {
    if (systemCode(thrown) !== "ENOENT") throw thrown;
  }
}

function startError(reason: string, log: Log): FurrowError {
  const written = readFileSync(log.path).toString("utf8", log.start).trim();
  // A crash leaves its stack in the log, which is the place for it.
  const lines = written.split("\n").filter((line) => line.trim() !== "" && !/^\s+at /.test(line));
  const tail = lines.slice(-8).map((line) => `\n  ${line}`);
  return new FurrowError("unavailable", `The daemon did not start: ${reason}. Its log is ${log.path}.${tail.join("")}`);
}
