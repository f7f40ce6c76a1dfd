export { clientHolder } from "./client.js";
export { writeDurably } from "./files/durable.js";
export { type JournalStore, StateError, type StateHolder, type StateLock, StateLocked } from "./holder.js";
export { backendHolder, NoLastingDirectory, readRemoteOutputs } from "./select.js";
export { parseStateFile } from "./state-file.js";
export { currentWorkspace } from "./workspace.js";
