import { lstatSync, readlinkSync, rmSync, symlinkSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { systemCode } from "../error.js";

const POLL_MS = 10;
/** After this long, a holder that seems alive is taken for another process with its id. */
const STALE_MS = 20_000;

/**
 * Lets one process at a time start a daemon, so that fifty commands at once do not start fifty. It only saves work:
 * if two get through, their daemons settle which one has the socket.
 */
export async function withStartLock<T>(path: string, start: () => Promise<T>): Promise<T> {
  while (!tryLock(path)) {
    if (isAbandoned(path)) rmSync(path, { force: true });
    else await sleep(POLL_MS);
  }
  try {
    return await start();
  } finally {
    rmSync(path, { force: true });
  }
}

/** A link is made and given its content in one step. */
function tryLock(path: string): boolean {
  try {
    symlinkSync(String(process.pid), path);
    return true;
  } catch (thrown) {
    if (systemCode(thrown) === "EEXIST") return false;
    throw thrown;
  }
}

function isAbandoned(path: string): boolean {
  try {
    process.kill(Number(readlinkSync(path)), 0);
    return Math.abs(Date.now() - lstatSync(path).mtimeMs) > STALE_MS;
  } catch (thrown) {
    // A lock that has just been released may be another's by now.
    return systemCode(thrown) !== "ENOENT";
  }
}
