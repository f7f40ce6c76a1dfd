import { randomUUID } from "node:crypto";
import type { FileHandle } from "node:fs/promises";
import { stat } from "node:fs/promises";
import {
  ENCRYPTED,
  FORMAT_KEY,
  formatRecord,
  formatRefusal,
  KEYRING_KEY,
  PLAIN,
  RESTORE_KEY,
  RESTORING,
} from "../format.js";
import { type StorePlace, withBaseStore } from "../open.js";
import { isEmpty, pagesOf, removalsOf } from "../ranges.js";
import { type BaseStore, type Slot, StoreError } from "../store.js";
import { type BackupSummary, withFile } from "./back-up.js";
import { decodeBackup } from "./format.js";

/** Fills an empty store, or one that an unfinished restore left. Daemons refuse the store until it is whole. */
export async function restore(place: StorePlace, path: string): Promise<BackupSummary> {
  if (!(await stat(path)).isFile()) throw new StoreError(`${path} is not a file. A backup is read twice.`);
  return withFile(path, "r", async (file) => {
    const content = await verify(file, path);
    return withBaseStore(place, [PLAIN, ENCRYPTED, RESTORING], async (store) => {
      const claim = await takeOver(store);
      const write = async (changes: readonly Slot[]): Promise<void> => {
        if (!(await store.write({ conditions: [claim], changes }))) throw overtaken(store);
      };
      const isContent = ({ key }: Slot): boolean => key !== FORMAT_KEY && key !== RESTORE_KEY;
      for await (const page of pagesOf(store, { prefix: "" })) {
        await write(removalsOf(page.filter(isContent)));
      }
      for await (const page of decodeBackup(file, path)) await write(page.filter(isContent));
      await write([formatRecord(content.isEncrypted ? ENCRYPTED : PLAIN), { key: RESTORE_KEY, value: undefined }]);
      return { location: store.location, ...content };
    });
  });
}

/** Reads all of it, so that a bad file leaves the store untouched. */
async function verify(file: FileHandle, path: string): Promise<Omit<BackupSummary, "location">> {
  let records = 0;
  let format = "";
  for await (const page of decodeBackup(file, path)) {
    records += page.length;
    format ||= textOf(page.find(({ key }) => key === FORMAT_KEY)?.value);
  }
  if (format !== PLAIN && format !== ENCRYPTED) throw formatRefusal(format, path);
  return { records, isEncrypted: format === ENCRYPTED };
}

/** Shuts out daemons and other restores. Only a store with the record that this gives may be cleared. */
async function takeOver(store: BaseStore): Promise<Slot> {
  const earlier = { key: RESTORE_KEY, value: await store.get(RESTORE_KEY) };
  const change = async (slot: Slot): Promise<void> => {
    if (!(await store.write({ conditions: [earlier], changes: [slot] }))) throw overtaken(store);
  };
  if (!earlier.value) {
    if (await isEmpty(store)) await change(formatRecord(RESTORING));
    // Again, since a daemon could write until now.
    if (!(await isEmpty(store))) {
      const isShut = textOf(await store.get(FORMAT_KEY)) === RESTORING;
      if (isShut) await change(formatRecord((await store.get(KEYRING_KEY)) ? ENCRYPTED : PLAIN));
      throw new StoreError(`The store in ${store.location} is not empty. A backup is restored only into a new one.`);
    }
  }
  const claim = { key: RESTORE_KEY, value: Buffer.from(randomUUID()) };
  const conditions = [earlier, formatRecord(RESTORING)];
  if (!(await store.write({ conditions, changes: [claim] }))) throw overtaken(store);
  return claim;
}

function overtaken({ location }: BaseStore): StoreError {
  return new StoreError(`Another restore has taken over the store in ${location}.`);
}

function textOf(value: Uint8Array | undefined): string {
  return Buffer.from(value ?? []).toString();
}
