import { join } from "node:path";
import {
  backendHolder,
  clientHolder,
  currentWorkspace,
  parseStateFile,
  StateError,
  type StateHolder,
} from "../../backends/index.js";
import type { Backend } from "../../config/index.js";
import type { Diagnostics } from "../../diagnostics/index.js";
import { readState } from "../../runs/index.js";
import { type State, stateFromRecords } from "../../state/index.js";
import type { ClientState, StateSource } from "../jobs.js";
import { backendOf } from "./configuration.js";
import type { Task } from "./task.js";

/** The holder of the state that a request names. Only an apply has a `deliver`, and only for it is one called. */
export function holderOf(
  task: Task,
  source: StateSource,
  backend: Backend | undefined,
  deliver: (state: State) => Promise<void> = cannotDeliver,
): Promise<StateHolder> {
  if (source.kind === "client") {
    const { home, owner } = task.job;
    const { freshLineage } = source;
    const directory = join(home, "journals");
    return Promise.resolve(clientHolder({ state: decode(source), freshLineage, directory, owner, deliver }));
  }
  const { directory, temporary } = task.site;
  const { environment } = task.job;
  return backendHolder({ backend, rootDirectory: directory, temporary, environment, path: source.path });
}

/** For a job that only looks at a state. What there is to say of a recovery is left for the next plan. */
export async function lookAtState(task: Task, source: StateSource): Promise<State> {
  const backend = source.kind === "backend" && source.path === undefined ? backendOf(task) : undefined;
  return readState(await holderOf(task, source, backend), task.job.id, []);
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
  throw new Error("only an apply writes a client's state");
}
