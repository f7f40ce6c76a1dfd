export type { Backup, StateBackend } from "./backend.js";
export { clientHolder } from "./client.js";
export { writeDurably } from "./files/durable.js";
export { type JournalStore, StateError, type StateHolder, type StateLock, StateLocked } from "./holder.js";
export { NoLastingDirectory } from "./local-backend.js";
export { backendHolder, openBackend, readRemoteOutputs } from "./select.js";
export { parseStateFile } from "./state-file.js";
export {
  checkedWorkspaceName,
  currentWorkspace,
  DEFAULT_WORKSPACE,
  selectedWorkspace,
  selectWorkspace,
} from "./workspace.js";
