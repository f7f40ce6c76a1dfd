import { lstatSync, mkdirSync } from "node:fs";
import { homedir } from "node:os";
import { isAbsolute, join, resolve } from "node:path";
import { FurrowError, withCode } from "../error.js";
import { MAX_SOCKET_PATH_BYTES } from "../transport/address.js";

export type Variables = Readonly<Record<string, string | undefined>>;

/** The directory for a daemon's socket, log, journals and caches: `FURROW_HOME`, or else by XDG's rules. */
export function homeDirectory(variables: Variables = process.env): string {
  const { FURROW_HOME, XDG_STATE_HOME, HOME } = variables;
  if (FURROW_HOME) return resolve(FURROW_HOME);
  if (XDG_STATE_HOME && isAbsolute(XDG_STATE_HOME)) return join(XDG_STATE_HOME, "furrow");
  return resolve(HOME || homedir(), ".local", "state", "furrow");
}

/**
 * The path of a socket, in a directory that is made if need be. Whoever can reach the socket can run commands as this
 * user, and whoever can replace it is sent the user's credentials, so the directory must be the user's alone.
 */
export async function socketPath(home: string, name: string): Promise<string> {
  const inHome = join(home, "run");
  const fits = Buffer.byteLength(join(inHome, name)) <= MAX_SOCKET_PATH_BYTES;
  const directory = fits ? inHome : await shortDirectory(home);
  try {
    mkdirSync(directory, { recursive: true, mode: 0o700 });
  } catch (thrown) {
    throw withCode("failed_precondition", "Set FURROW_HOME to a directory that you can write to", thrown);
  }
  const status = lstatSync(directory);
  if (!status.isDirectory() || status.uid !== process.getuid?.() || (status.mode & 0o077) !== 0) {
    const message = `${directory} holds the daemon's socket, so it must be a directory of yours with mode 700.`;
    throw new FurrowError("permission_denied", message);
  }
  return join(directory, name);
}

/** Not under `TMPDIR`, which differs between shells that must find the same daemon. */
async function shortDirectory(home: string): Promise<string> {
  const { createHash } = await import("node:crypto");
  return `/tmp/furrow-${process.getuid?.()}-${createHash("sha256").update(home).digest("hex").slice(0, 16)}`;
}
