import { join } from "node:path";
import { type Author, localUser, type StoreUser } from "../../backends/index.js";
import { messageOf } from "../../diagnostics/index.js";
import { type Store, StoreError } from "../../store/index.js";
import { type JobKind, LOCAL_OWNER, RUN_KINDS } from "../jobs.js";
import type { Task } from "./task.js";

const CAUSES: { readonly [Kind in JobKind]?: Author["cause"] } = {
  createWorkspace: "create",
  apply: "apply",
  importObject: "import",
  editState: "edit",
  restoreWorkspaceVersion: "restore",
};

/** The store as the main thread lends it, with this job as the author of its locks and versions. */
export function storeUserOf(task: Task): StoreUser {
  const { kind, id, owner, home } = task.job;
  const who = owner === LOCAL_OWNER ? localUser() : owner;
  const author = { who, cause: CAUSES[kind], runId: RUN_KINDS.has(kind) ? id : undefined };
  return { store: storeOf(task), author, asideDirectory: join(home, "rescued") };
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
