import { randomUUID } from "node:crypto";
import { LANGUAGE_VERSION } from "../../config/index.js";
import { error } from "../../diagnostics/index.js";
import { EMPTY_STATE, type State, writeStateFile } from "../../state/index.js";
import { compareText } from "../../values/index.js";
import type { StateBackend } from "../backend.js";
import { StateError, type StateHolder } from "../holder.js";
import type { Backup } from "../shared-file.js";
import { parseStateFile } from "../state-file.js";
import { Guard } from "../stored/guard.js";
import type { StoreUser } from "../stored/lock.js";
import { DEFAULT_WORKSPACE } from "../workspace.js";
import { asking } from "./failure.js";
import { forceUnlock, LockNotes, takeLock } from "./lock.js";
import type { RemoteState, StateService } from "./service.js";

/** States that a service keeps. Their journals are in the daemon's store. */
export class RemoteBackend implements StateBackend {
  readonly hasWorkspaces: boolean;
  readonly #service: StateService;
  readonly #user: StoreUser;
  /** By workspace, so that whoever has the lock can remove the journal. */
  readonly #guards = new Map<string, Guard>();

  constructor(service: StateService, user: StoreUser) {
    this.hasWorkspaces = service.workspaces !== undefined;
    this.#service = service;
    this.#user = user;
  }

  async workspaces(): Promise<readonly string[]> {
    const list = async (): Promise<readonly string[]> => (await this.#service.workspaces?.()) ?? [];
    const names = await this.#ask("Cannot list the workspaces", this.#state(DEFAULT_WORKSPACE), list);
    return [...new Set([DEFAULT_WORKSPACE, ...names.toSorted(compareText)])];
  }

  /** A workspace exists by having a state, so it gets an empty one. */
  async createWorkspace(name: string): Promise<void> {
    const holder = this.holder(name);
    const lock = await holder.lock(randomUUID());
    try {
      const isNew = (await holder.read()) === EMPTY_STATE;
      if (isNew) await lock.write({ ...EMPTY_STATE, lineage: holder.freshLineage, serial: 1 });
    } finally {
      await lock.release();
    }
  }

  async deleteWorkspace(name: string): Promise<void> {
    const remote = this.#state(name);
    await this.#ask("Cannot delete the workspace", remote, () => remote.delete());
    await this.holder(name).journal.remove();
  }

  forceUnlock(workspace: string, id: string): Promise<void> {
    const remote = this.#state(workspace);
    return this.#ask("Cannot unlock the state", remote, () => forceUnlock(remote, id));
  }

  holder(workspace: string, backup?: Backup): StateHolder {
    if (typeof backup === "object") {
      const detail = 'Only the "local" backend writes a backup file. Use "furrow state pull" to keep a copy.';
      throw new StateError([error("Cannot keep a backup", detail)]);
    }
    const remote = this.#state(workspace);
    const guard = this.#guards.get(workspace) ?? Guard.of(this.#user, "backend", remote.identity, remote.location);
    this.#guards.set(workspace, guard);
    const notes = new LockNotes(this.#user.store, guard);
    const lock: StateHolder["lock"] = async (runId, purpose) => {
      const held = await this.#ask("Cannot lock the state", remote, () => takeLock(remote, notes, runId, purpose));
      const write = (state: State): Promise<void> => {
        const bytes = Buffer.from(writeStateFile(state, LANGUAGE_VERSION));
        return this.#ask("Cannot write the state", remote, () => held.write(bytes));
      };
      return {
        lend: () => this.#ask("Cannot lock the state", remote, held.lend).then(() => held.lease),
        write,
        checkpoint: write,
        release: () => this.#ask("Cannot unlock the state", remote, held.release),
      };
    };
    return {
      location: remote.location,
      freshLineage: randomUUID(),
      followsPatches: false,
      journal: guard.journal,
      read: async () => {
        const bytes = await this.#ask("Cannot read the state", remote, () => remote.read());
        return bytes?.length ? parseStateFile(remote.location, bytes) : EMPTY_STATE;
      },
      lock,
      releaseAbandonedLock: async (runId) => {
        try {
          if (!this.#user.keptLease && (await notes.read()).length > 0) await (await lock(runId, "recovery")).release();
        } catch (thrown) {
          if (!(thrown instanceof StateError)) throw thrown;
        }
      },
    };
  }

  #state(workspace: string): RemoteState {
    if (this.hasWorkspaces || workspace === DEFAULT_WORKSPACE) return this.#service.state(workspace);
    const detail = `This backend keeps one state, so it cannot have "${workspace}". Use the workspace "default".`;
    throw new StateError([error("The backend has no workspaces", detail)]);
  }

  #ask<T>(summary: string, { location }: RemoteState, request: () => Promise<T>): Promise<T> {
    return asking(this.#service, summary, location, request);
  }
}
