import {
  type Metadata,
  ServerInterceptingCall,
  type ServerInterceptingCallInterface,
  type ServerInterceptor,
  status,
} from "@grpc/grpc-js";
import { type Log, traceOf } from "../log.js";
import type { Caller } from "../rpc/call.js";
import { isHealthMethod, UnreadHealthCall } from "../rpc/standard-services.js";
import { StatusError } from "../rpc/status.js";
import type { AuditLog } from "./audit.js";
import type { Strangers } from "./strangers.js";
import type { Throttle } from "./throttle.js";

export interface GateParts {
  /** Rejects with a `StatusError`. */
  readonly identify: (headers: Metadata, call: ServerInterceptingCallInterface) => Promise<Caller>;
  readonly strangers: Strangers;
  readonly throttle: Throttle;
  readonly audit: AuditLog;
  readonly log: Log;
}

/** Watching the daemon's health takes no credentials, so all who do share one caller's limits. */
const HEALTH_WATCHERS = "The health service";

/** Stands before every method of a port, and judges a call by its headers, so a stranger's request is never read. */
export class Gate {
  readonly #parts: GateParts;
  readonly #admitted = new WeakMap<Metadata, Caller>();

  constructor(parts: GateParts) {
    this.#parts = parts;
  }

  readonly intercept: ServerInterceptor = ({ path, responseStream }, call) => {
    const isHealth = isHealthMethod(path);
    if (isHealth && !responseStream) return new UnreadHealthCall(call);
    // gRPC tells of every end as a cancellation.
    let onCancel = (): void => {};
    const ended = new Promise<void>((resolve) => {
      onCancel = resolve;
    });
    const onReceiveMetadata = (headers: Metadata, proceed: (headers: Metadata) => void): void => {
      void this.#admit(path, headers, call, ended).then((isAdmitted) => isAdmitted && proceed(headers));
    };
    return new ServerInterceptingCall(isHealth ? new UnreadHealthCall(call) : call, {
      start: (listen) => listen({ onReceiveMetadata, onCancel }),
    });
  };

  callerOf(headers: Metadata): Caller {
    const caller = this.#admitted.get(headers);
    if (!caller) throw new Error("A call has come past the gate.");
    return caller;
  }

  async #admit(
    path: string,
    headers: Metadata,
    call: ServerInterceptingCallInterface,
    ended: Promise<void>,
  ): Promise<boolean> {
    const { identify, strangers, throttle, audit, log } = this.#parts;
    const peer = call.getPeer();
    let caller: Caller | undefined;
    try {
      if (isHealthMethod(path)) {
        void ended.then(throttle.enter(HEALTH_WATCHERS));
        return true;
      }
      caller = await identify(headers, call);
      if (caller.grants.length === 0) throw new StatusError("PERMISSION_DENIED", `${caller.owner} has no grant.`);
      strangers.recognise(call.getConnectionInfo());
      if (caller.confinement) void ended.then(throttle.enter(caller.owner));
      this.#admitted.set(headers, caller);
      return true;
    } catch (thrown) {
      if (!(thrown instanceof StatusError)) log.error({ error: traceOf(thrown) }, "authentication failed");
      const { code, message } =
        thrown instanceof StatusError ? thrown : new StatusError("INTERNAL", "Authentication failed.");
      const rpc = path.slice(path.lastIndexOf("/") + 1);
      audit.recordTurnedAway({
        event: "end",
        caller: caller?.owner,
        peer,
        rpc,
        outcome: status[code],
        reason: message,
      });
      call.sendStatus({ code, details: message });
      return false;
    }
  }
}
