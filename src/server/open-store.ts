import { join } from "node:path";
import { type OpenStore, openStoreAt, StoreError, type StorePlace } from "../store/index.js";
import { type DaemonOptions, ServeError } from "./options.js";

type StoreOptions = Pick<DaemonOptions, "home" | "settings">;

/** Rejects with a `ServeError` if the settings are wrong, or name a store that cannot be used. */
export async function openStore(options: StoreOptions): Promise<OpenStore> {
  const { settings } = options;
  try {
    const store = await openStoreAt(placeOfStore(options), settings["store-keys"]);
    // LMDB opens at its first use, since a user's own daemon can do without it. One that serves others cannot.
    const hasPort = settings.listen.some((address) => !address.startsWith("unix:"));
    if (hasPort && !store.isShared) await checkOrClose(store);
    return store;
  } catch (thrown) {
    throw thrown instanceof StoreError ? new ServeError(thrown.message) : thrown;
  }
}

export function placeOfStore({ home, settings }: StoreOptions): StorePlace {
  if (settings.store === undefined) return { directory: join(home, "store") };
  return {
    url: settings.store,
    password: process.env.PGPASSWORD,
    leaseMs: settings["store-lease"],
    patienceMs: settings["store-patience"],
  };
}

async function checkOrClose(store: OpenStore): Promise<void> {
  try {
    await store.check();
  } catch (thrown) {
    await store.close();
    throw thrown;
  }
}
