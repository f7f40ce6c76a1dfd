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
import { withStartLock } from "./start-lock.js";

interface LaunchOptions {
  readonly home: string;
  /** Of the socket. */
  readonly path: string;
  readonly variables: Variables;
}

/** Starts the user's own daemon, which ends when it is idle, unless another command gets there first. */
export async function launchShared({ home, path, variables }: LaunchOptions): Promise<Socket> {
  // A build job's or a shell's own temporary directory is removed long before the daemon ends.
  const options = { home, path, variables: { ...variables, TMPDIR: undefined } };
  try {
    return await withStartLock(
      `${path}.starting`,
      async () => (await dialIfListening({ path })) ?? (await launch(options, ["-idle-exit=30m"], "ignore")).socket,
    );
  } catch (thrown) {
    throw withCode("unavailable", "The daemon could not be started", thrown);
  }
}

/** Starts a daemon that ends with this process at the latest. Returns what ends it sooner, and waits for its exit. */
export async function launchPrivate(options: LaunchOptions): Promise<() => Promise<void>> {
  const { child, socket } = await launch(options, ["-until-eof", "-spare-providers=0"], "pipe");
  socket.destroy();
  const exited = new Promise<void>((resolve) => child.once("exit", () => resolve()));
  return () => {
    child.ref();
    child.stdin?.destroy();
    return exited;
  };
}

const START_TIMEOUT_MS = 60_000;
const POLL_MS = 5;
const MAX_LOG_BYTES = 10 << 20;

/** A daemon outlives its first caller, so it keeps none of that caller's credentials: requests bring their own. */
const INHERITED = /^(PATH|HOME|TMPDIR|TZ|NODE_EXTRA_CA_CERTS|FURROW_SERVE_MAX_\w+)$/;

/** Left to itself, glibc keeps much of a large run's memory for good. */
const ALLOCATOR = { MALLOC_MMAP_THRESHOLD_: "131072", MALLOC_ARENA_MAX: "2" };

/** Runs `furrow serve` in a session of its own, beyond the reach of the terminal's signals, and waits for it. */
async function launch(
  { home, path, variables }: LaunchOptions,
  flags: readonly string[],
  stdin: "pipe" | "ignore",
): Promise<{ child: ChildProcess; socket: Socket }> {
  const script = fileURLToPath(new URL("cli.js", thisBuild().directory));
  const inherited = Object.entries(variables).filter(([name]) => INHERITED.test(name));
  const log = openLog(home);
  let child: ChildProcess;
  try {
    child = spawn(process.execPath, [script, "serve", `-listen=unix:${path}`, ...flags], {
      cwd: "/",
      detached: true,
      env: { ...ALLOCATOR, ...Object.fromEntries(inherited), FURROW_HOME: home },
      stdio: [stdin, "ignore", log.descriptor],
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
