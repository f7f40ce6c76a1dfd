import { type StateHolder, type StoredWorkspace, WorkspaceCatalog } from "../../backends/index.js";
import { readState } from "../../runs/index.js";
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
  if (await workspace.journal.exists()) await readState(workspace, task.job.id, []);
  return workspace;
}
