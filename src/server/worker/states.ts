import {
  backendHolder,
  clientHolder,
  currentWorkspace,
  parseStateFile,
  StateError,
  type StateHolder,
} from "../../backends/index.js";
import type { Backend } from "../../config/index.js";
import { type Diagnostics, error } from "../../diagnostics/index.js";
import { readState } from "../../runs/index.js";
import { EMPTY_STATE, type State, stateFromRecords } from "../../state/index.js";
import type { ClientState, StateSource } from "../jobs.js";
import { backendOptions } from "./backend-options.js";
import { backendOf } from "./configuration.js";
import { withKeptLock } from "./held-lock.js";
import { storeUserOf } from "./store-user.js";
import type { Task } from "./task.js";
import { workspaceHolder } from "./workspaces.js";

/** The holder of the state that a request names. Only a job that writes it has a `deliver`. */
export function holderOf(
  task: Task,
  source: StateSource,
  backend: Backend | undefined,
  deliver: (state: State) => Promise<void> = cannotDeliver,
): Promise<StateHolder> {
  if (source.kind === "workspace") return workspaceHolder(task, source);
  if (source.kind === "client") {
    const options = { owner: task.job.owner, user: storeUserOf(task), freshLineage: source.freshLineage, deliver };
    return Promise.resolve(clientHolder({ ...options, state: decode(source) }));
  }
  const { path, backup, keptLease } = source;
  const options = backendOptions(task, backend);
  return backendHolder({ ...options, user: { ...options.user, keptLease }, path, backup }).then(withKeptLock);
}

/** For a job that only looks at a state. What there is to say of a recovery is left for the next plan. */
export async function lookAtState(task: Task, source: StateSource): Promise<State> {
  return readState(await holderWithoutLoading(task, source), task.job.id, []);
}

/** For a job that does not need the configuration, which may then have mistakes. */
export function holderWithoutLoading(
  task: Task,
  source: StateSource,
  deliver?: (state: State) => Promise<void>,
): Promise<StateHolder> {
  const backend = source.kind === "backend" && source.path === undefined ? backendOf(task) : undefined;
  return holderOf(task, source, backend, deliver);
}

/** A state file that came with a request, to be stored. Unlike one on disk, it cannot be empty. */
export function givenState(tfstate: Uint8Array): State {
  const state = parseStateFile("<given state>", tfstate);
  if (state === EMPTY_STATE) throw new StateError([error("No state was given", "The given state file is empty.")]);
  return state;
}

export function workspaceOf(task: Task): Promise<string> {
  return currentWorkspace(task.site.directory, task.job.environment);
}

function decode({ content }: ClientState): State {
  if ("tfstate" in content) return parseStateFile("<state>", content.tfstate);
  const diagnostics: Diagnostics = [];
  const state = stateFromRecords(content.records, diagnostics);
  if (!state) throw new StateError(diagnostics);
  return state;
}

function cannotDeliver(): never {
  throw new Error("this job does not write a client's state");
}
