import { randomUUID } from "node:crypto";
import { error } from "../../diagnostics/index.js";
import type { State } from "../../state/index.js";
import { type LockPurpose, StateError, type StateHolder, type StateLock } from "../holder.js";
import { Guard } from "./guard.js";
import type { WorkspaceHistory } from "./history.js";
import type { StoredJournal } from "./journal.js";
import { type Author, inStore } from "./layout.js";
import type { StoreLock, StoreUser } from "./lock.js";

const WRITE_FAILED = "Cannot write the workspace";

export interface StoredWorkspaceLock extends StateLock {
  keepVersions(count: number): Promise<void>;
}

/** A state that the daemon holds in its store, as one piece of work uses it. Each write makes a version. */
export class StoredWorkspace implements StateHolder {
  readonly location: string;
  readonly freshLineage = randomUUID();
  readonly followsPatches = false;
  readonly journal: StoredJournal;
  readonly history: WorkspaceHistory;
  readonly #author: Author;
  readonly #guard: Guard;

  constructor(history: WorkspaceHistory, user: StoreUser) {
    this.location = `the workspace "${history.name}"`;
    this.history = history;
    this.#author = user.author;
    this.#guard = new Guard(user, history.keys, this.location);
    this.journal = this.#guard.journal;
  }

  read(): Promise<State> {
    return this.history.state();
  }

  async lock(_runId?: string, purpose?: LockPurpose): Promise<StoredWorkspaceLock> {
    const { history } = this;
    const lock = await this.#guard.lock(purpose);
    return {
      lend: async () => lock.holder.lease,
      write: (state) => inStore(WRITE_FAILED, () => this.#write(lock, state)),
      keepVersions: (keepVersions) =>
        inStore(WRITE_FAILED, async () => history.publish(lock, { ...(await history.head()), keepVersions })),
      release: () => inStore("Cannot unlock the workspace", () => lock.release()),
    };
  }

  /** An earlier version, which can only be read. */
  at(version: number): StateHolder {
    const detail = `Version ${version} of ${this.location} is history. To change it, restore it first.`;
    const refuse = (): Promise<never> => Promise.reject(new StateError([error("Cannot change a version", detail)]));
    const location = `version ${version} of ${this.location}`;
    const changes = { replace: refuse, append: refuse, remove: refuse, setAside: refuse };
    return {
      location,
      freshLineage: this.freshLineage,
      followsPatches: false,
      journal: { location, exists: async () => false, read: async () => [], ...changes },
      read: () => this.history.state(version),
      lock: refuse,
    };
  }

  async #write(lock: StoreLock, state: State): Promise<void> {
    const { history } = this;
    // What is stored over another run's journal is that run's work.
    const earlier = await this.journal.abandonedBy();
    const origin = { ...(earlier ?? this.#author), recovered: earlier !== undefined };
    await history.publish(lock, await history.prepare(lock, await history.head(), state, origin));
  }
}
