import { once } from "node:events";
import type { LockStateRequest, LockStateResponseSchema, StateService } from "../../gen/furrow/v1/state_pb.js";
import type { Parts } from "../parts.js";
import type { Call, Owner, ReplyStream } from "../rpc/call.js";
import type { Handlers } from "../rpc/service.js";
import { invalidArgument, StatusError } from "../rpc/status.js";
import { settingOf } from "../setting.js";

interface HeldLock {
  readonly owner: Owner;
  readonly release: () => Promise<void>;
}

/** The RPCs that hold a state's lock across requests. */
export function lockHandlers(parts: Parts): Pick<Handlers<typeof StateService>, "lockState" | "unlockState"> {
  const locks = new Map<string, HeldLock>();
  return {
    lockState: (request, call, replies) => hold(parts, locks, request, call, replies),

    async unlockState({ handle }, { owner }) {
      const lock = locks.get(handle);
      if (lock?.owner !== owner) throw new StatusError("NOT_FOUND", "No lock is held under that handle.");
      await lock.release();
      return {};
    },
  };
}

function hold(
  { resources, dispatcher }: Parts,
  locks: Map<string, HeldLock>,
  request: LockStateRequest,
  call: Call,
  { send }: ReplyStream<typeof LockStateResponseSchema>,
): Promise<void> {
  const source = resources.state(request.state, call).value;
  if (source.kind === "client")
    throw invalidArgument("A state that the client holds cannot be locked across requests.");
  const site = source.kind === "backend" ? resources.site(request.configuration, call).value : undefined;
  const setting = settingOf(request, call, site);
  const unlocking = new AbortController();
  const signal = AbortSignal.any([call.signal, unlocking.signal]);
  const dispatch = { signal, onOutput: ({ bytes }: { bytes: Uint8Array }): void => send(bytes) };

  const holding = dispatcher.withLockThread(call.owner, async (handle, lost) => {
    const state = { ...source, lockHandle: handle };
    const timeoutMs = request.lockTimeoutMilliseconds;
    if (!(await dispatcher.run("lockState", { state, timeoutMs }, setting, dispatch))) return;
    const release = (): Promise<void> => {
      unlocking.abort();
      return holding;
    };
    locks.set(handle, { owner: call.owner, release });
    send({ handle });
    if (!signal.aborted) await Promise.race([once(signal, "abort"), lost]);
    locks.delete(handle);
    await dispatcher.run("unlockState", { state }, setting, dispatch);
  });
  return holding;
}
