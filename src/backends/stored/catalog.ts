import { randomUUID } from "node:crypto";
import { error } from "../../diagnostics/index.js";
import type { State } from "../../state/index.js";
import { pagesOf, removeRange, type Store, StoreError, storeKey } from "../../store/index.js";
import { StateError } from "../holder.js";
import { findHead, READ_FAILED, WorkspaceHistory } from "./history.js";
import { StoredWorkspace } from "./holder.js";
import { fromJson, HEADS, inStore, jsonSlot, keysOf, type LockHolder, UNNAMED, type WorkspaceHead } from "./layout.js";
import { lockHolderOf, StoreLock, type StoreUser } from "./lock.js";

const DEFAULT_KEEP_VERSIONS = 100;
const NAME = /^[A-Za-z0-9][\w./-]{0,199}$/;

export interface WorkspaceStatus extends WorkspaceHead {
  readonly lock: LockHolder | undefined;
}

/** The workspaces in a store, as one piece of work uses them. Methods reject with a `StateError`. */
export class WorkspaceCatalog {
  readonly #store: Store;
  readonly #user: StoreUser;

  constructor(user: StoreUser) {
    this.#store = user.store;
    this.#user = user;
  }

  /** It is never created by its use: a mistyped name would plan everything anew. */
  async open(name: string): Promise<StoredWorkspace> {
    const head = await findHead(this.#store, checkedName(name));
    if (head) return new StoredWorkspace(new WorkspaceHistory(this.#store, head), this.#user);
    throw new StateError([error("No such workspace", `The daemon has no workspace "${name}". Create it first.`)]);
  }

  async status(name: string): Promise<WorkspaceStatus | undefined> {
    const head = await findHead(this.#store, checkedName(name));
    return head && inStore(READ_FAILED, () => this.#statusOf(head));
  }

  /** In order of name. */
  list(after: string | undefined, limit: number): Promise<WorkspaceStatus[]> {
    return inStore("Cannot list the workspaces", async () => {
      const records = await this.#store.range({ prefix: HEADS, after: after && HEADS + storeKey(after), limit });
      return Promise.all(records.map(({ value }) => this.#statusOf(fromJson(value))));
    });
  }

  /** It gets its name last, so that nobody finds it without its state. */
  create(name: string, state: State | undefined, keepVersions = DEFAULT_KEEP_VERSIONS): Promise<void> {
    return inStore("Cannot create the workspace", async () => {
      if (await findHead(this.#store, checkedName(name))) throw nameInUse(name);
      const { author } = this.#user;
      const id = randomUUID();
      const empty = { name, id, created: Date.now(), creator: author.who, keepVersions, oldest: 1 };
      const history = new WorkspaceHistory(this.#store, empty);
      const mark = UNNAMED + storeKey(id);
      const lock = await StoreLock.take(this.#user, {
        key: history.keys.lock,
        subject: "The new workspace",
        along: [jsonSlot(mark, { id })],
      });
      try {
        const head = state ? await history.prepare(lock, empty, state, { ...author, recovered: false }) : empty;
        const changes = [...history.slotsOf(head), jsonSlot(mark, undefined)];
        if (!(await lock.tryWrite([jsonSlot(HEADS + storeKey(name), undefined)], changes))) throw nameInUse(name);
      } finally {
        await lock.release();
        await this.#sweep().catch(leaveForNextSweep);
      }
    });
  }

  /** Whoever has its lock loses it. */
  delete({ history }: StoredWorkspace): Promise<void> {
    return inStore("Cannot delete the workspace", async () => {
      const { name, id, keys } = history;
      const key = HEADS + storeKey(name);
      const changes = [
        jsonSlot(key, undefined),
        jsonSlot(keys.lock, undefined),
        jsonSlot(UNNAMED + storeKey(id), { id }),
      ];
      for (;;) {
        const value = await this.#store.get(key);
        if (!value || fromJson<WorkspaceHead>(value).id !== id) break;
        if (await this.#store.write({ conditions: [{ key, value }], changes })) break;
      }
      await this.#sweep().catch(leaveForNextSweep);
    });
  }

  async #statusOf(head: WorkspaceHead): Promise<WorkspaceStatus> {
    return { ...head, lock: await lockHolderOf(this.#store, head.id) };
  }

  /** Removes the parts of deleted workspaces, and of those whose creation failed. */
  async #sweep(): Promise<void> {
    for await (const page of pagesOf(this.#store, { prefix: UNNAMED })) {
      for (const mark of page) {
        const { id } = fromJson<{ id: string }>(mark.value);
        if (await lockHolderOf(this.#store, id)) continue;
        // If the mark has gone, a creation has succeeded meanwhile.
        await removeRange(this.#store, keysOf(id).all, [mark]);
        await this.#store.write({ changes: [jsonSlot(mark.key, undefined)] });
      }
    }
  }
}

function checkedName(name: string): string {
  if (NAME.test(name)) return name;
  const detail =
    `${JSON.stringify(name.slice(0, 250))} cannot name one of the daemon's workspaces. Use up to 200 letters, ` +
    'digits, "-", "_", "." and "/", and begin with a letter or a digit.';
  throw new StateError([error("Invalid workspace name", detail)]);
}

function nameInUse(name: string): StateError {
  return new StateError([error("The workspace exists", `The daemon has a workspace "${name}" already.`)]);
}

/** What was asked for has been decided, and stands. */
function leaveForNextSweep(thrown: unknown): void {
  if (!(thrown instanceof StoreError)) throw thrown;
}
