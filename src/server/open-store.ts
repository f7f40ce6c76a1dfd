import { join } from "node:path";
import { type OpenStore, openBaseStore, StoreError, type StorePlace } from "../store/index.js";
import { type DaemonOptions, ServeError } from "./options.js";

type StoreOptions = Pick<DaemonOptions, "home" | "settings">;

/** Rejects with a `ServeError` if the settings are wrong, or name a store that cannot be used. */
export async function openStore(options: StoreOptions): Promise<OpenStore> {
  let store: OpenStore | undefined;
  try {
    store = await openBaseStore(placeOf(options));
    // LMDB is opened at its first use, which most commands never come to.
    if (store.isShared) await store.check();
    return store;
  } catch (thrown) {
    await store?.close();
    throw thrown instanceof StoreError ? new ServeError(thrown.message) : thrown;
  }
}

function placeOf({ home, settings }: StoreOptions): StorePlace {
  if (settings.store === undefined) return { directory: join(home, "store") };
  return {
    url: settings.store,
    password: process.env.PGPASSWORD,
    leaseMs: settings["store-lease"],
    patienceMs: settings["store-patience"],
  };
}
