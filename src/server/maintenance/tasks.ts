import { chmodSync, chownSync, realpathSync, statSync } from "node:fs";
import { writeDurably } from "../../backends/index.js";
import { messageOf } from "../../diagnostics/index.js";
import {
  type BackupSummary,
  backUp,
  newKey,
  type Rotation,
  readKeyFile,
  restore,
  rotate,
  StoreError,
} from "../../store/index.js";
import { placeOfStore } from "../open-store.js";
import { ServeError, type SettingSources } from "../options.js";
import { readSettings } from "../settings/read.js";

// Work on a store itself, with or without running daemons. Each task rejects with a `ServeError`.

/** What finds the store, as it does for a daemon. */
export interface StoreSources extends SettingSources {
  readonly home: string;
}

/** Puts a new key first in a key file, which is made if it is missing. Without a file, it only gives the line. */
export function newStoreKey(path: string | undefined): Promise<{ readonly id: string; readonly line: string }> {
  return forUsers(async () => {
    const key = newKey();
    if (path === undefined) return key;
    const found = statSync(path, { throwIfNoEntry: false });
    writeDurably(found ? realpathSync(path) : path, key.line + (found?.size ? readKeyFile(path).text : ""));
    if (found) {
      // The daemon may be another user, who must still be able to read it.
      chownSync(path, found.uid, found.gid);
      chmodSync(path, found.mode);
    }
    return key;
  });
}

export function rotateStore(sources: StoreSources): Promise<Rotation> {
  return forUsers(async () => {
    const { settings } = await readSettings(sources);
    const keyFile = settings["store-keys"];
    if (keyFile === undefined) throw new ServeError("Name the file of keys with -store-keys.");
    return rotate(placeOfStore({ ...sources, settings }), keyFile);
  });
}

export function backUpStore(sources: StoreSources, path: string, signal: AbortSignal): Promise<BackupSummary> {
  return forUsers(async () => backUp(placeOfStore({ ...sources, ...(await readSettings(sources)) }), path, signal));
}

export function restoreStore(sources: StoreSources, path: string): Promise<BackupSummary> {
  return forUsers(async () => restore(placeOfStore({ ...sources, ...(await readSettings(sources)) }), path));
}

async function forUsers<T>(task: () => Promise<T>): Promise<T> {
  try {
    return await task();
  } catch (thrown) {
    if (thrown instanceof StoreError) throw new ServeError(thrown.message);
    throw thrown instanceof Error && "syscall" in thrown ? new ServeError(`${messageOf(thrown)}.`) : thrown;
  }
}
