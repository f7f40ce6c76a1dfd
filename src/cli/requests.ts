// Parts of requests that several commands make.

import type { Client } from "../client/index.js";
import { CommandError } from "./errors.js";

const PIECE_BYTES = 1 << 20;

/** The requests that send a file to `openState` or `openPlan`, as the given kind of piece. */
export function* piecesOf<Kind>(kind: Kind, bytes: Uint8Array): Iterable<{ piece: { case: Kind; value: Uint8Array } }> {
  let start = 0;
  do {
    yield { piece: { case: kind, value: bytes.subarray(start, start + PIECE_BYTES) } };
    start += PIECE_BYTES;
  } while (start < bytes.length);
}

export type StateRef = NonNullable<Parameters<Client["exportState"]>[0]["state"]>;

/**
 * The state in the file that `-state` names, or else in the daemon's workspace if one is named, or else in the
 * configuration's backend. `backup` is what `-backup` gives.
 */
export function stateRef(path = "", backup = "", lockHandle = ""): StateRef {
  const skipBackup = backup === "-";
  const backupPath = skipBackup ? "" : backup;
  const name = daemonWorkspace();
  if (path || !name) return { ref: { case: "backend", value: { path, backupPath, skipBackup, lockHandle } } };
  if (!backupPath) return { ref: { case: "workspace", value: { name, lockHandle } } };
  throw new CommandError("Cannot keep a backup", "FURROW_WORKSPACE is set, and a workspace keeps a history instead.");
}

/** The daemon's workspace that commands use in place of the backend. */
export function daemonWorkspace(): string | undefined {
  return process.env.FURROW_WORKSPACE || undefined;
}

/** Awaits the closing of a handle. One that cannot be closed expires, and is not worth hiding a result for. */
export async function release(closing: Promise<unknown>): Promise<void> {
  await closing.catch(() => {});
}
