import { EncryptedStore } from "./encryption/encrypted-store.js";
import { Keyring } from "./encryption/keyring.js";
import { ENCRYPTED, type Format, PLAIN } from "./format.js";
import { LmdbStore } from "./lmdb/lmdb-store.js";
import type { PostgresOptions } from "./postgres/postgres-store.js";
import type { BaseStore, OpenStore } from "./store.js";

export type StorePlace = { readonly directory: string } | Omit<PostgresOptions, "formats">;

/** With a key file, the store is encrypted from now on. Rejects with a `StoreError`. */
export async function openStoreAt(place: StorePlace, keyFile?: string): Promise<OpenStore> {
  if (keyFile === undefined) return openBaseStore(place, [PLAIN]);
  const base = await openBaseStore(place, [PLAIN, ENCRYPTED]);
  try {
    return new EncryptedStore(base, await Keyring.open(base, keyFile));
  } catch (thrown) {
    await base.close();
    throw thrown;
  }
}

/** The store refuses every read and write while it is in none of the formats. */
export async function withBaseStore<T>(
  place: StorePlace,
  formats: readonly Format[],
  work: (store: BaseStore) => Promise<T>,
): Promise<T> {
  const store = await openBaseStore(place, formats);
  try {
    return await work(store);
  } finally {
    await store.close();
  }
}

async function openBaseStore(place: StorePlace, formats: readonly Format[]): Promise<BaseStore> {
  if ("directory" in place) return new LmdbStore(place.directory, formats);
  const { PostgresStore } = await import("./postgres/postgres-store.js");
  return PostgresStore.open({ ...place, formats });
}
