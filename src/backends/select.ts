import type { Backend } from "../config/index.js";
import { error } from "../diagnostics/index.js";
import type { RemoteStateRequest } from "../providers/index.js";
import { EMPTY_STATE } from "../state/index.js";
import type { Value } from "../values/index.js";
import type { StateBackend } from "./backend.js";
import { StateError, type StateHolder } from "./holder.js";
import { LocalBackend } from "./local-backend.js";
import { type BackendSite, open } from "./open.js";
import { configOf, discreet, writtenConfig } from "./settings/decode.js";
import { describes, explainChange, readRecord, recordPath } from "./settings/record.js";
import { type BackendConfig, DEFAULT_BACKEND, supportedType } from "./settings/schemas.js";
import { Settings } from "./settings/settings.js";
import type { Backup } from "./shared-file.js";
import { checkedWorkspaceName, currentWorkspace } from "./workspace.js";

export interface BackendOptions extends BackendSite {
  /** The root module's `backend` or `cloud` block. */
  readonly backend: Backend | undefined;
}

export interface HolderOptions extends BackendOptions {
  /** `-state`: another file to use. */
  readonly path: string | undefined;
  readonly backup?: Backup | undefined;
}

/** The backend that a configuration names. It rejects with a `StateError`, and never guesses. */
export async function openBackend(options: BackendOptions): Promise<StateBackend> {
  return open(await initialisedConfig(options), options, options.backend?.range);
}

/** The holder of the current workspace's state, or of the file that stands in for it. */
export async function backendHolder(options: HolderOptions): Promise<StateHolder> {
  const { backend, rootDirectory, environment, path, backup } = options;
  if (path === undefined) {
    return (await openBackend(options)).holder(await currentWorkspace(rootDirectory, environment), backup);
  }
  if (backend && supportedType(backend.type, "This configuration", backend.range) !== "local") {
    const detail = `This configuration keeps its state with the "${backend.type}" backend, and no file can stand in for that.`;
    throw new StateError([error("Cannot use a state file", detail)]);
  }
  return new LocalBackend(options, new Settings(new Map(), environment), backend?.range).file(path, backup);
}

/** What `terraform_remote_state` reads: the outputs of a state that another configuration keeps. */
export async function readRemoteOutputs(
  site: Omit<BackendSite, "temporary">,
  { backend, config, workspace }: RemoteStateRequest,
): Promise<ReadonlyMap<string, Value>> {
  const settings = configOf(supportedType(backend, "The other configuration"), config);
  // A file in an upload can be read, though it does not last.
  const holder = (await open(settings, { ...site, temporary: false })).holder(checkedWorkspaceName(workspace));
  const state = await holder.read();
  if (state === EMPTY_STATE) throw new Error(`There is no state at ${holder.location}.`);
  return new Map(Array.from(state.outputs, ([name, { value }]) => [name, value]));
}

/** The block's settings as `init` completed them. Only a local backend can do without that. */
async function initialisedConfig(options: BackendOptions): Promise<BackendConfig> {
  const { backend } = options;
  const written = backend ? writtenConfig(backend) : DEFAULT_BACKEND;
  const record = await readRecord(recordPath(options));
  const refusal = (summary: string, detail: string): StateError =>
    new StateError([discreet(error(summary, detail, backend?.range))]);
  if (!record) {
    if (written.type === "local") return written;
    throw refusal("The backend is not initialised", `Run "furrow init" to set up the "${written.type}" backend.`);
  }
  if (describes(record, backend && written)) return record.config;
  throw refusal("The backend has changed", explainChange(record.config, written));
}
