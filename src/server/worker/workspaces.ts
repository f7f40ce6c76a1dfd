import { join } from "node:path";
import {
  type Author,
  localUser,
  type StateHolder,
  StateLocked,
  type StoredWorkspace,
  WorkspaceCatalog,
} from "../../backends/index.js";
import { messageOf } from "../../diagnostics/index.js";
import { withStateEdit } from "../../runs/index.js";
import { type Store, StoreError } from "../../store/index.js";
import { type JobKind, LOCAL_OWNER, type WorkspaceSource } from "../jobs.js";
import { keptLease } from "./held-lock.js";
import type { Task } from "./task.js";

const CAUSES: { readonly [Kind in JobKind]?: Author["cause"] } = {
  createWorkspace: "create",
  apply: "apply",
  importObject: "import",
  editState: "edit",
  restoreWorkspaceVersion: "restore",
};

const RUNS: ReadonlySet<JobKind> = new Set(["plan", "apply", "importObject"]);

/** The daemon's workspaces, whose locks and versions will name this job. */
export function catalogOf(task: Task, restoredFrom?: number): WorkspaceCatalog {
  const { kind, id, owner, home } = task.job;
  const who = owner === LOCAL_OWNER ? localUser() : owner;
  const author = { who, cause: CAUSES[kind], runId: RUNS.has(kind) ? id : undefined, restoredFrom };
  return new WorkspaceCatalog(storeOf(task), { author, keptLease: keptLease(), asideDirectory: join(home, "rescued") });
}

export async function workspaceHolder(task: Task, { name, version }: WorkspaceSource): Promise<StateHolder> {
  const workspace = await catalogOf(task).open(name);
  return version === undefined ? workspace : workspace.at(version);
}

/** With the results of a run that died stored as a version, unless someone has the lock. */
export async function recoveredWorkspace(task: Task, name: string): Promise<StoredWorkspace> {
  const workspace = await catalogOf(task).open(name);
  if (!(await workspace.journal.exists())) return workspace;
  try {
    const wait = { runId: task.job.id, timeoutMs: 0, signal: task.link.signal };
    await withStateEdit(workspace, wait, (edit) => edit.settle([]));
  } catch (thrown) {
    if (!(thrown instanceof StateLocked)) throw thrown;
  }
  return workspace;
}

function storeOf({ link }: Task): Store {
  const fail = (thrown: unknown): never => {
    throw new StoreError(messageOf(thrown));
  };
  return {
    get: (key) => link.call("storeGet", key).catch(fail),
    range: (range) => link.call("storeRange", range).catch(fail),
    write: (batch) => link.call("storeWrite", batch).catch(fail),
    beginLease: () => link.call("beginLease").catch(fail),
    endLease: (id) => link.call("endLease", id).catch(fail),
    isLeaseHeld: (id) => link.call("isLeaseHeld", id).catch(fail),
  };
}
