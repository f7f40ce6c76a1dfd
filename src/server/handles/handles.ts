import { randomBytes } from "node:crypto";
import type { Call, Owner } from "../rpc/call.js";
import { StatusError } from "../rpc/status.js";

/**
 * Things of one kind that callers have opened, under names that cannot be guessed. Another caller's handle looks like
 * one that does not exist. Methods reject with a `StatusError` or a `StoreError`.
 */
export interface Handles<T> {
  readonly kind: Pick<HandleKind<T>, "name">;
  /** `keeps` are other things that last as long as this one, even if their own handles are closed. */
  open(owner: Owner, value: T, keeps?: readonly Lease<unknown>[]): Promise<string>;
  lease(owner: Owner, handle: string): Promise<Lease<T>>;
  /** For a thing that another keeps. */
  leaseKept(owner: Owner, handle: string): Promise<Lease<T>>;
  isOpen(owner: Owner, handle: string): Promise<boolean>;
  /** False if it was not open. */
  close(owner: Owner, handle: string): Promise<boolean>;
  /** Those whose values this daemon has, also if they are closed but kept or in use. */
  held(): Iterable<Holding>;
}

export interface Holding {
  readonly owner: Owner;
  readonly bytes: number;
  readonly isOpen: boolean;
}

/** A use of a handle's value, which keeps the handle from expiring and the value from being disposed of. */
export interface Lease<T> {
  readonly value: T;
  /** Undefined for a thing that came with a request. */
  readonly handle: string | undefined;
  /** Keeps other claims out until the release, and brings the value up to date. */
  claim(): Promise<void>;
  /** Lets other daemons see a part of the value that has been changed. */
  publish(part: string): Promise<void>;
  /** Another lease on the same value. */
  share(): Lease<T>;
  /** Does nothing the second time. */
  release(): Promise<void>;
}

export interface HandleKind<T> {
  readonly name: string;
  sizeOf(value: T): number;
  dispose?(value: T): void;
  /** What never changes of a value, as other daemons get it. */
  pack(value: T): Uint8Array;
  unpack(bytes: Uint8Array, owner: Owner): T | Promise<T>;
  /** The rest, by name. */
  readonly parts?: Readonly<Record<string, ChangingPart<T>>>;
}

export interface ChangingPart<T> {
  /** Passes the part to `store`, unless it knows that other daemons have it already. */
  save(value: T, store: (bytes: Uint8Array) => Promise<void>): Promise<void>;
  load(value: T, bytes: Uint8Array): void | Promise<void>;
}

/** A lease on something that no handle stands for. */
export function unowned<T>(value: T): Lease<T> {
  const nothing = async (): Promise<void> => {};
  const lease: Lease<T> = {
    value,
    handle: undefined,
    claim: nothing,
    publish: nothing,
    share: () => lease,
    release: nothing,
  };
  return lease;
}

export function newHandle(kind: string): string {
  return `${kind}-${randomBytes(16).toString("hex")}`;
}

export function notOpen(kind: string): StatusError {
  const causes = "it was closed, it expired, or the daemon has restarted";
  return new StatusError("NOT_FOUND", `No ${kind} is open under that handle: ${causes}.`);
}

export function ifNotOpen(thrown: unknown): undefined {
  if (!(thrown instanceof StatusError)) throw thrown;
}

/** The handler of the RPC that closes a handle. */
export function closeHandle<T>(handles: Handles<T>): (request: { handle: string }, call: Call) => Promise<object> {
  return async ({ handle }, { owner }) => {
    if (await handles.close(owner, handle)) return {};
    throw notOpen(handles.kind.name);
  };
}

export function inUse(): StatusError {
  return new StatusError("ABORTED", "Another apply or edit is using a handle of this request.");
}
