export type { StateBackend } from "./backend.js";
export { clientHolder } from "./client.js";
export { writeDurably } from "./files/durable.js";
export { type LockedFile, lockFile } from "./files/lock.js";
export {
  type JournalStore,
  type LockPurpose,
  StateError,
  type StateHolder,
  type StateLock,
  StateLocked,
} from "./holder.js";
export { fileHolder } from "./local.js";
export { NoLastingDirectory } from "./local-backend.js";
export { localUser } from "./lock-info.js";
export { type BackendOptions, backendHolder, openBackend, readRemoteOutputs } from "./select.js";
export { type BackendChange, backendChange } from "./setup.js";
export type { Backup, SharedFile } from "./shared-file.js";
export { writeStateCopy } from "./state-copy.js";
export { parseStateFile } from "./state-file.js";
export { WorkspaceCatalog, type WorkspaceStatus } from "./stored/catalog.js";
export type { StatePage } from "./stored/history.js";
export type { StoredWorkspace } from "./stored/holder.js";
export type { Author, WorkspaceVersion } from "./stored/layout.js";
export type { StoreUser } from "./stored/lock.js";
export {
  checkedWorkspaceName,
  currentWorkspace,
  DEFAULT_WORKSPACE,
  dataDirectory,
  selectedWorkspace,
  selectWorkspace,
} from "./workspace.js";
