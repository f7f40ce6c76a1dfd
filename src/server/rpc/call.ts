import type { Message as AnyMessage, DescMessage, MessageInitShape } from "@bufbuild/protobuf";
import type { ServerWritableStream } from "@grpc/grpc-js";
import { within } from "../activity.js";
import type { Confinement } from "../confinement.js";
import type { StateSource } from "../jobs.js";

/** Who is calling. Handles, uploads and runs are theirs alone. */
export type Owner = string;

/** Each allows all that those before it do. */
export const ROLES = ["read", "plan", "apply", "admin"] as const;
export type Role = (typeof ROLES)[number];

export interface Grant {
  readonly role: Role;
  /** Patterns of their names. */
  readonly workspaces: readonly string[];
  readonly secrets: boolean;
  /** It also covers the states that clients hold, and those in backends. */
  readonly otherStates: boolean;
}

export interface Caller {
  readonly owner: Owner;
  /** Undefined for a caller who may do whatever the daemon's user may. */
  readonly confinement: Confinement | undefined;
  readonly grants: readonly Grant[];
}

/** The name of the gRPC status that a call ended with. */
export type Outcome = string;

/** What lets one call through, and hears how it went. */
export interface Pass extends Pick<Call, "permit" | "audit"> {
  readonly caller: Caller;
  /** Throws a `StatusError` unless the caller may ask this. A stream of requests is checked before its first. */
  check(request: AnyMessage | undefined): void;
  end(outcome: Outcome): void;
}

export interface Call extends Caller {
  /** The W3C header, as the caller sent it. */
  readonly traceparent: string | undefined;
  /** Throws a `StatusError` unless the caller may make this call on a state that its request does not name. */
  permit(state: StateSource): void;
  /** Records in the audit log that the call has started a run, or has joined one. */
  audit(run: { readonly runId: string }): void;
  /** Aborts when the caller has gone. */
  readonly signal: AbortSignal;
  /** Has something done when the handler has finished. */
  defer(cleanUp: () => void): void;
}

/** A message, or its bytes if a worker has encoded it already. */
export type Reply<Message extends DescMessage> = MessageInitShape<Message> | Uint8Array;

/** How long a caller may go without taking a message, once the daemon is waiting for it to. */
const PATIENCE_MS = 30_000;

/** The replies of a streaming call. Sending never waits or fails, so no run depends on its caller. */
export class ReplyStream<Message extends DescMessage> {
  readonly #stream: ServerWritableStream<unknown, Reply<Message>>;
  readonly #signal: AbortSignal;
  #unsent = 0;
  #onProgress: (() => void) | undefined;

  constructor(stream: ServerWritableStream<unknown, Reply<Message>>, signal: AbortSignal) {
    this.#stream = stream;
    this.#signal = signal;
    signal.addEventListener("abort", () => this.#onProgress?.());
  }

  readonly send = (reply: Reply<Message>): void => {
    if (this.#signal.aborted) return;
    this.#unsent++;
    this.#stream.write(reply, () => {
      this.#unsent--;
      this.#onProgress?.();
    });
  };

  /** Resolves once everything sent so far has left the daemon, or the caller has gone. */
  async drained(): Promise<void> {
    while (this.#isWaiting) await this.#progress();
  }

  /** Whether the caller is still there, and everything sent so far has left the daemon. It does not wait for ever. */
  async flushed(): Promise<boolean> {
    while (this.#isWaiting) if (!(await within(PATIENCE_MS, this.#progress()))) return false;
    return !this.#signal.aborted;
  }

  get #isWaiting(): boolean {
    return this.#unsent > 0 && !this.#signal.aborted;
  }

  #progress(): Promise<true> {
    return new Promise((resolve) => {
      this.#onProgress = () => resolve(true);
    });
  }
}
