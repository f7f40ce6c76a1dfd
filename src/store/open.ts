import type { Format } from "./format.js";
import { LmdbStore } from "./lmdb/lmdb-store.js";
import type { PostgresOptions } from "./postgres/postgres-store.js";
import type { BaseStore } from "./store.js";

export type StorePlace = { readonly directory: string } | Omit<PostgresOptions, "formats">;

/** The store refuses every read and write while it is in none of the formats, which are only the plain one by default. */
export async function openBaseStore(place: StorePlace, formats?: readonly Format[]): Promise<BaseStore> {
  if ("directory" in place) return new LmdbStore(place.directory, formats);
  const { PostgresStore } = await import("./postgres/postgres-store.js");
  return PostgresStore.open({ ...place, formats });
}
