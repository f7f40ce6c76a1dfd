import { randomUUID } from "node:crypto";
import { lstatSync } from "node:fs";
import { type FileHandle, open, rename, rm, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { ENCRYPTED, KEYRING_KEY, PLAIN } from "../format.js";
import { type StorePlace, withBaseStore } from "../open.js";
import { isEmpty } from "../ranges.js";
import { StoreError, type StoreRecord } from "../store.js";
import { encodeBackup, SIGNATURE } from "./format.js";

/** What a backup holds, and the store that it came from or went to. */
export interface BackupSummary {
  readonly location: string;
  readonly records: number;
  readonly isEncrypted: boolean;
}

/** Copies one moment of the store, as it is stored, so it needs no keys. The file is written whole or not at all. */
export async function backUp(place: StorePlace, path: string, signal?: AbortSignal): Promise<BackupSummary> {
  await checkReplaceable(path);
  return withBaseStore(place, [PLAIN, ENCRYPTED], async (store) => {
    const { location } = store;
    // Most likely the settings are not the daemon's, and a good backup would be replaced by a worthless one.
    if (await isEmpty(store)) throw new StoreError(`The store in ${location} is empty. Is it the one you meant?`);
    const summary = { location, records: 0, isEncrypted: false };
    async function* counted(): AsyncGenerator<StoreRecord[]> {
      for await (const page of store.snapshot()) {
        signal?.throwIfAborted();
        summary.records += page.length;
        summary.isEncrypted ||= page.some(({ key }) => key === KEYRING_KEY);
        yield page;
      }
    }
    await writeWhole(path, encodeBackup(counted()));
    return summary;
  });
}

/** A slip of the hand must not cost the key file, or the store itself. */
async function checkReplaceable(path: string): Promise<void> {
  const found = lstatSync(path, { throwIfNoEntry: false });
  if (!found) return;
  if (found.isFile()) {
    const { buffer } = await withFile(path, "r", (file) => file.read(Buffer.alloc(SIGNATURE.length)));
    if (found.size === 0 || buffer.toString() === SIGNATURE) return;
  }
  throw new StoreError(`${path} exists, and is not an earlier backup, so it is not replaced.`);
}

async function writeWhole(path: string, content: AsyncIterable<Uint8Array>): Promise<void> {
  const draft = `${path}.${randomUUID().slice(0, 8)}.tmp`;
  try {
    await withFile(draft, "wx", async (file) => {
      await writeFile(file, content);
      await file.sync();
    });
    await rename(draft, path);
  } finally {
    await rm(draft, { force: true });
  }
  if (process.platform !== "win32") await withFile(dirname(path), "r", (directory) => directory.sync());
}

export async function withFile<T>(path: string, flags: "r" | "wx", work: (file: FileHandle) => Promise<T>): Promise<T> {
  const file = await open(path, flags, 0o600);
  try {
    return await work(file);
  } finally {
    await file.close();
  }
}
