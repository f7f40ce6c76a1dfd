import type { Owner } from "../rpc/call.js";
import { type HandleKind, type Handles, type Holding, inUse, type Lease, newHandle, notOpen } from "./handles.js";

interface Entry<T> {
  readonly handle: string;
  readonly owner: Owner;
  readonly value: T;
  readonly keeps: readonly Lease<unknown>[];
  readonly timer: NodeJS.Timeout;
  readonly leases: Set<Lease<T>>;
  bytes: number;
  isOpen: boolean;
  claimant?: Lease<T> | undefined;
}

/** Handles in one daemon's memory, which end with it. */
export class LocalHandles<T> implements Handles<T> {
  readonly kind: HandleKind<T>;
  readonly #idleMs: number;
  /** Until each is both closed and without leases. */
  readonly #entries = new Map<string, Entry<T>>();

  constructor(kind: HandleKind<T>, idleMs: number) {
    this.kind = kind;
    this.#idleMs = idleMs;
  }

  async open(owner: Owner, value: T, keeps: readonly Lease<unknown>[] = []): Promise<string> {
    const handle = newHandle(this.kind.name);
    const entry: Entry<T> = {
      handle,
      owner,
      value,
      keeps: keeps.map((lease) => lease.share()),
      timer: setTimeout(() => entry.leases.size === 0 && this.#dispose(entry), this.#idleMs).unref(),
      leases: new Set(),
      bytes: this.kind.sizeOf(value),
      isOpen: true,
    };
    this.#entries.set(handle, entry);
    return handle;
  }

  async lease(owner: Owner, handle: string): Promise<Lease<T>> {
    if (!this.#find(owner, handle)?.isOpen) throw notOpen(this.kind.name);
    return this.leaseKept(owner, handle);
  }

  async leaseKept(owner: Owner, handle: string): Promise<Lease<T>> {
    const entry = this.#find(owner, handle);
    if (!entry) throw notOpen(this.kind.name);
    return this.#lease(entry);
  }

  async isOpen(owner: Owner, handle: string): Promise<boolean> {
    return this.#find(owner, handle)?.isOpen ?? false;
  }

  async close(owner: Owner, handle: string): Promise<boolean> {
    const entry = this.#find(owner, handle);
    if (!entry?.isOpen) return false;
    entry.isOpen = false;
    if (entry.leases.size === 0) this.#dispose(entry);
    return true;
  }

  held(): Iterable<Holding> {
    return this.#entries.values();
  }

  #find(owner: Owner, handle: string): Entry<T> | undefined {
    const entry = this.#entries.get(handle);
    return entry?.owner === owner ? entry : undefined;
  }

  #lease(entry: Entry<T>): Lease<T> {
    const wasOpen = entry.isOpen;
    const lease: Lease<T> = {
      value: entry.value,
      handle: entry.handle,
      claim: async () => {
        if (entry.claimant) throw inUse();
        if (wasOpen && !entry.isOpen) throw notOpen(this.kind.name);
        entry.claimant = lease;
      },
      publish: async () => {
        entry.bytes = this.kind.sizeOf(entry.value);
      },
      share: () => this.#lease(entry),
      release: async () => {
        if (entry.claimant === lease) entry.claimant = undefined;
        if (!entry.leases.delete(lease) || entry.leases.size > 0) return;
        if (entry.isOpen) entry.timer.refresh();
        else this.#dispose(entry);
      },
    };
    entry.leases.add(lease);
    return lease;
  }

  #dispose({ handle, value, keeps, timer }: Entry<T>): void {
    this.#entries.delete(handle);
    clearTimeout(timer);
    this.kind.dispose?.(value);
    for (const lease of keeps) void lease.release();
  }
}
