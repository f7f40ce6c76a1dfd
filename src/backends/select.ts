import { join, resolve } from "node:path";
import type { Backend } from "../config/index.js";
import { type Diagnostics, error, hasErrors, type Range } from "../diagnostics/index.js";
import { evaluateConstant } from "../hcl/index.js";
import type { Environment, RemoteStateRequest } from "../providers/index.js";
import { EMPTY_STATE } from "../state/index.js";
import { ConversionError, convert, STRING, type Value } from "../values/index.js";
import type { StateBackend } from "./backend.js";
import { readIfPresent } from "./files/durable.js";
import { attempt, StateError, type StateHolder } from "./holder.js";
import { LocalState } from "./local.js";
import { LOCAL_SETTINGS, LocalBackend, type RootDirectory, type Settings, statePath } from "./local-backend.js";
import type { Backup } from "./shared-file.js";
import { currentWorkspace, dataDirectory } from "./workspace.js";

export interface BackendOptions extends RootDirectory {
  /** The root module's `backend` or `cloud` block. */
  readonly backend: Backend | undefined;
  readonly environment: Environment;
}

export interface HolderOptions extends BackendOptions {
  /** `-state`: another file to use. */
  readonly path: string | undefined;
  readonly backup?: Backup | undefined;
}

/** The backend that a configuration names. It rejects with a `StateError`, and never guesses. */
export async function openBackend(options: BackendOptions): Promise<StateBackend> {
  checkSupported(options);
  return new LocalBackend(options, await localSettings(options), options.backend?.range);
}

/** The holder of the current workspace's state, or of the file that stands in for it. */
export async function backendHolder(options: HolderOptions): Promise<StateHolder> {
  const { backend, rootDirectory, environment, path, backup } = options;
  if (path === undefined) {
    return (await openBackend(options)).holder(await currentWorkspace(rootDirectory, environment), backup);
  }
  checkSupported(options);
  return new LocalBackend(options, new Map(), backend?.range).file(path, backup);
}

/** What `terraform_remote_state` reads: the outputs of a state that another configuration keeps. */
export async function readRemoteOutputs(
  rootDirectory: string,
  { backend, config, workspace }: RemoteStateRequest,
): Promise<ReadonlyMap<string, Value>> {
  if (backend !== "local") throw unsupported(backend, "The other configuration", undefined);
  const settings = new Map<string, string>();
  for (const [name, value] of config) {
    if (!LOCAL_SETTINGS.includes(name)) throw new Error(`The local backend has no setting ${JSON.stringify(name)}.`);
    if (value.kind === "string") settings.set(name, value.value);
    else if (value.kind !== "null") throw new Error(`"${name}" must be a path.`);
  }
  const path = statePath(settings, workspace);
  const state = await new LocalState(resolve(rootDirectory, path), path).read();
  if (state === EMPTY_STATE) throw new Error(`There is no state at ${path}.`);
  return new Map(Array.from(state.outputs, ([name, { value }]) => [name, value]));
}

function checkSupported({ backend }: BackendOptions): void {
  if (backend && backend.type !== "local") throw unsupported(backend.type, "This configuration", backend.range);
}

/** The block's settings, completed by those that `terraform init -backend-config` recorded. */
async function localSettings({ backend, rootDirectory, environment }: BackendOptions): Promise<Settings> {
  const recordPath = join(dataDirectory(rootDirectory, environment), "terraform.tfstate");
  const recorded = await attempt("Cannot read the backend's settings", () => recordedSettings(recordPath));
  const written = backend ? writtenSettings(backend) : new Map<string, string>();
  for (const [name, value] of recorded) {
    if (backend && (written.get(name) ?? value) === value) continue;
    const detail =
      `This directory was initialised with ${name} = ${JSON.stringify(value)}, which the configuration does not say. ` +
      `Move the state with "terraform init -migrate-state", or remove ${recordPath} if it is in place already.`;
    throw new StateError([error("The backend has changed", detail, backend?.range)]);
  }
  return new Map([...recorded, ...written]);
}

function writtenSettings(backend: Backend): Settings {
  const diagnostics: Diagnostics = [];
  const settings = new Map<string, string>();
  const schema = { attributes: LOCAL_SETTINGS.map((name) => ({ name })), blocks: [] };
  for (const [name, { expression }] of backend.body.content(schema, diagnostics).attributes) {
    const value = convert(evaluateConstant(expression, diagnostics), STRING);
    if (value instanceof ConversionError || (value.kind === "string" && value.value === "")) {
      diagnostics.push(error("Invalid backend setting", `"${name}" must be a path.`, expression.range));
    } else if (value.kind === "string") settings.set(name, value.value);
  }
  if (hasErrors(diagnostics)) throw new StateError(diagnostics);
  return settings;
}

function recordedSettings(path: string): Settings {
  const text = readIfPresent(path)?.toString().trim();
  let record: { readonly backend?: { readonly type?: unknown; readonly config?: Record<string, unknown> } } | null;
  try {
    record = text ? JSON.parse(text) : null;
  } catch {
    const detail = `${path} is not JSON, so it is unclear where the state is. Remove it, and initialise again.`;
    throw new StateError([error("Damaged backend record", detail)]);
  }
  const { type, config } = record?.backend ?? {};
  if (type && type !== "local") throw unsupported(String(type), `This directory, by ${path},`, undefined);
  return new Map(
    LOCAL_SETTINGS.flatMap((name) => {
      const value = config?.[name];
      return typeof value === "string" ? [[name, value]] : [];
    }),
  );
}

function unsupported(type: string, subject: string, range: Range | undefined): StateError {
  const place = type === "cloud" ? 'a "cloud" block' : `the ${JSON.stringify(type)} backend`;
  const detail = `${subject} keeps its state with ${place}. Furrow supports only the "local" backend.`;
  return new StateError([error("Unsupported backend", detail, range)]);
}
