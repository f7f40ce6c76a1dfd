export { lastNumberOf, storeKey } from "./keys.js";
export { LmdbStore } from "./lmdb/lmdb-store.js";
export { openBaseStore, type StorePlace } from "./open.js";
export { pagesOf, removeRange } from "./ranges.js";
export {
  type Batch,
  type KeyRange,
  type OpenStore,
  type Slot,
  type Store,
  StoreError,
  type StoreRecord,
} from "./store.js";
