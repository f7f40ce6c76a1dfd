import { type StateHolder, StateLocked, type StoredWorkspace, WorkspaceCatalog } from "../../backends/index.js";
import { withStateEdit } from "../../runs/index.js";
import type { WorkspaceSource } from "../jobs.js";
import { storeUserOf } from "./store-user.js";
import type { Task } from "./task.js";

/** The daemon's workspaces, whose locks and versions will name this job. */
export function catalogOf(task: Task, restoredFrom?: number): WorkspaceCatalog {
  const user = storeUserOf(task);
  return new WorkspaceCatalog({ ...user, author: { ...user.author, restoredFrom } });
}

export async function workspaceHolder(task: Task, { name, version, keptLease }: WorkspaceSource): Promise<StateHolder> {
  const workspace = await new WorkspaceCatalog({ ...storeUserOf(task), keptLease }).open(name);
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
