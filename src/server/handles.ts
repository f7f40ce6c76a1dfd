import { randomBytes } from "node:crypto";
import type { Owner } from "./rpc/call.js";
import { StatusError } from "./rpc/status.js";

/** A use of a handle's value, which keeps the handle from expiring and the value from being disposed of. */
export interface Lease<T> {
  readonly value: T;
  /** Another lease on the same value, even if its handle has been closed. */
  share(): Lease<T>;
  release(): void;
}

interface Entry<T> {
  readonly owner: Owner;
  readonly value: T;
  readonly dispose: (() => void) | undefined;
  readonly timer: NodeJS.Timeout;
  leases: number;
}

/** Things that callers have opened, under names that cannot be guessed. */
export class Handles<T> {
  readonly #kind: string;
  readonly #idleMs: number;
  readonly #entries = new Map<string, Entry<T>>();

  constructor(kind: string, idleMs: number) {
    this.#kind = kind;
    this.#idleMs = idleMs;
  }

  get size(): number {
    return this.#entries.size;
  }

  /** `dispose` runs once the handle is closed or has expired, and its last lease is released. */
  open(owner: Owner, value: T, dispose?: () => void): string {
    const handle = `${this.#kind}-${randomBytes(16).toString("hex")}`;
    const timer = setTimeout(() => entry.leases === 0 && this.discard(handle), this.#idleMs).unref();
    const entry: Entry<T> = { owner, value, dispose, timer, leases: 0 };
    this.#entries.set(handle, entry);
    return handle;
  }

  lease(owner: Owner, handle: string): Lease<T> {
    return this.#lease(handle, this.#find(owner, handle));
  }

  close(owner: Owner, handle: string): void {
    this.#find(owner, handle);
    this.discard(handle);
  }

  /** Closes the handle, if it is still open. */
  discard(handle: string): void {
    const entry = this.#entries.get(handle);
    if (!entry) return;
    this.#entries.delete(handle);
    clearTimeout(entry.timer);
    if (entry.leases === 0) entry.dispose?.();
  }

  #lease(handle: string, entry: Entry<T>): Lease<T> {
    entry.leases++;
    return {
      value: entry.value,
      share: () => this.#lease(handle, entry),
      release: () => {
        if (--entry.leases > 0) return;
        if (this.#entries.has(handle)) entry.timer.refresh();
        else entry.dispose?.();
      },
    };
  }

  /** Another caller's handle looks like one that does not exist. */
  #find(owner: Owner, handle: string): Entry<T> {
    const entry = this.#entries.get(handle);
    if (entry?.owner === owner) return entry;
    const causes = "it was closed, it expired, or the daemon has restarted";
    throw new StatusError("NOT_FOUND", `No ${this.#kind} is open under that handle: ${causes}.`);
  }
}

/** A lease on something that no handle stands for. */
export function unowned<T>(value: T): Lease<T> {
  const lease: Lease<T> = { value, share: () => lease, release: () => {} };
  return lease;
}
