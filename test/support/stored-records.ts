import { join } from "node:path";
import { LmdbStore, storeKey } from "../../src/store/index.js";

/** Does some work in the store of a daemon's home, whether or not that daemon is running. */
export async function inStoreOf({ home }, work) {
  const store = new LmdbStore(join(home, "store"));
  try {
    return await work(store);
  } finally {
    await store.close();
  }
}

/** The keys of the journals that are kept for states which clients hold. */
export async function clientJournals(daemon) {
  const records = await inStoreOf(daemon, (store) => store.range({ prefix: storeKey("client-state"), limit: 1000 }));
  return records.map(({ key }) => key).filter((key) => key.endsWith(storeKey("journal")));
}
