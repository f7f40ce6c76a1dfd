import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { LockStateRequest, LockStateResponseSchema, StateService } from "../../gen/furrow/v1/state_pb.js";
import { type Keeper, unheeded } from "../dispatcher.js";
import { ifNotOpen } from "../handles/handles.js";
import type { HeldLock } from "../handles/kinds.js";
import type { BackendSource, Setting, WorkspaceSource } from "../jobs.js";
import type { Parts } from "../parts.js";
import type { Call, ReplyStream } from "../rpc/call.js";
import type { Handlers } from "../rpc/service.js";
import { invalidArgument, StatusError } from "../rpc/status.js";
import { settingOf } from "../setting.js";

/** How soon a lock's call hears that another daemon has released it. */
const POLL_MS = 500;

/** By handle: releases a lock that this daemon holds, and resolves when it has ended. */
type Releases = Map<string, () => Promise<void>>;

/** The RPCs that hold a state's lock across requests. */
export function lockHandlers(parts: Parts): Pick<Handlers<typeof StateService>, "lockState" | "unlockState"> {
  const { resources, sites, store } = parts;
  const releases: Releases = new Map();
  return {
    async lockState(request, call, replies) {
      const state = await resources.source(request.state, call);
      if (state.kind === "client") {
        throw invalidArgument("A state that the client holds cannot be locked across requests.");
      }
      const setting =
        state.kind === "backend" ? await sites.setting(request, call) : settingOf(request, call, undefined);
      await resources.tables.admit(call.owner, 0);
      return new Hold(parts, state, setting, call).run(request, replies, releases);
    },

    async unlockState({ handle }, { owner }) {
      const lock = await resources.locks.lease(owner, handle).catch(ifNotOpen);
      await lock?.release();
      if (!lock || !(await resources.locks.close(owner, handle))) {
        throw new StatusError("NOT_FOUND", "No lock is held under that handle.");
      }
      const release = releases.get(handle);
      if (release) await release();
      else if (lock.value.lease) await store.endLease(lock.value.lease);
      return {};
    },
  };
}

/** One call of `LockState`. */
class Hold {
  readonly #parts: Parts;
  readonly #state: BackendSource | WorkspaceSource;
  readonly #setting: Setting;
  readonly #call: Call;
  readonly #unlocking = new AbortController();
  readonly #signal: AbortSignal;

  constructor(parts: Parts, state: BackendSource | WorkspaceSource, setting: Setting, call: Call) {
    this.#parts = parts;
    this.#state = { ...state, keptLease: undefined };
    this.#setting = setting;
    this.#call = call;
    this.#signal = AbortSignal.any([call.signal, this.#unlocking.signal]);
  }

  run(
    request: LockStateRequest,
    { send }: ReplyStream<typeof LockStateResponseSchema>,
    releases: Releases,
  ): Promise<void> {
    const { dispatcher, resources } = this.#parts;
    const [state, { owner }, signal] = [this.#state, this.#call, this.#signal];
    const holding = dispatcher.withKeeper({ owner, signal, needsThread: state.kind === "backend" }, async (keeper) => {
      const lock = await this.#take(keeper, request.lockTimeoutMilliseconds, send);
      if (!lock) return;
      let handle = "";
      try {
        handle = await resources.locks.open(owner, lock);
        const lease = await resources.locks.lease(owner, handle);
        this.#call.defer(() => void lease.release());
        releases.set(handle, () => {
          this.#unlocking.abort();
          return holding;
        });
        if (!lock.lease) keeper.serve(handle);
        send({ handle });
        if (!signal.aborted) await Promise.race([once(signal, "abort"), keeper.lost, this.#watch(handle, lock)]);
      } finally {
        releases.delete(handle);
        this.#unlocking.abort();
        await this.#release(keeper, handle, lock);
      }
    });
    return holding;
  }

  /** If the store fails, it ends the lease later, and the handle expires. */
  async #release(keeper: Keeper, handle: string, { lease }: HeldLock): Promise<void> {
    const [{ store, resources }, state] = [this.#parts, this.#state];
    if (lease) await store.endLease(lease).catch(() => {});
    if (state.kind === "backend") await keeper.run("unlockState", { state }, this.#setting, unheeded());
    await resources.locks.close(this.#call.owner, handle).catch(() => {});
  }

  /** The waiting is done here, where it keeps no worker from other jobs. */
  async #take(keeper: Keeper, timeoutMs: number, send: (response: Uint8Array) => void): Promise<HeldLock | undefined> {
    const [state, signal] = [this.#state, this.#signal];
    // Kept in a thread, a backend's lock never has a gap. But no other daemon could use it.
    const lend = state.kind === "workspace" || this.#parts.store.isShared;
    for (const deadline = performance.now() + timeoutMs; ; ) {
      const refusals: Uint8Array[] = [];
      const dispatch = { signal, onOutput: ({ bytes }: { bytes: Uint8Array }): void => void refusals.push(bytes) };
      const { lock, retryMs } = await keeper.run("lockState", { state, lend }, this.#setting, dispatch);
      if (lock || retryMs === undefined || performance.now() >= deadline) {
        for (const refusal of refusals) send(refusal);
        return lock;
      }
      await sleep(retryMs, undefined, { signal });
    }
  }

  /** Resolves if another daemon releases the lock, and rejects if this one has lost it. */
  async #watch(handle: string, { lease }: HeldLock): Promise<void> {
    const { store, resources } = this.#parts;
    if (!store.isShared) return new Promise(() => {});
    while (await sleep(POLL_MS, true, { signal: this.#signal }).catch(() => false)) {
      // A release closes the handle before it ends the lease. A store that fails is asked again.
      const isHeld = lease === undefined || (await store.isLeaseHeld(lease).catch(() => true));
      if (!(await resources.locks.isOpen(this.#call.owner, handle).catch(() => true))) return;
      if (!isHeld) throw new StatusError("ABORTED", "The lock ended, since its daemon was taken for dead.");
    }
  }
}
