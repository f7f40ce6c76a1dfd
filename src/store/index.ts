export { type BackupSummary, backUp } from "./backup/back-up.js";
export { restore } from "./backup/restore.js";
export { newKey, readKeyFile } from "./encryption/key-file.js";
export { type Rotation, rotate } from "./encryption/rotation.js";
export { lastNumberOf, storeKey } from "./keys.js";
export { LmdbStore } from "./lmdb/lmdb-store.js";
export { openStoreAt, type StorePlace } from "./open.js";
export { pagesOf, removalsOf, removeRange } from "./ranges.js";
export {
  type Batch,
  type KeyRange,
  type OpenStore,
  type Slot,
  type Store,
  StoreError,
  type StoreRecord,
} from "./store.js";
