import { StoreError } from "../../store/index.js";
import type { Owner } from "../rpc/call.js";
import { type HandleKind, type Handles, type Holding, inUse, type Lease, newHandle, notOpen } from "./handles.js";
import type { HandleId, HandleRecords, Head } from "./records.js";

/** The part that `pack` gives. */
const FIXED = "fixed";

/** What this daemon has of a handle's value. */
interface Copy<T> {
  readonly id: HandleId;
  /** Of the parts that it has. */
  readonly revisions: Map<string, number>;
  value?: T;
  bytes: number;
  isOpen: boolean;
  leases: number;
  /** Loading and saving take turns. */
  turn: Promise<unknown>;
}

/** Handles in the store, so that any daemon serves them. Each use asks the store, and loads what has changed. */
export class SharedHandles<T> implements Handles<T> {
  readonly kind: HandleKind<T>;
  readonly #records: HandleRecords;
  readonly #tickMs: number;
  readonly #copies = new Map<string, Copy<T>>();

  /** A handle that is in use is marked so about every `tickMs`. */
  constructor(kind: HandleKind<T>, records: HandleRecords, tickMs: number) {
    this.kind = kind;
    this.#records = records;
    this.#tickMs = tickMs;
  }

  async open(owner: Owner, value: T, keeps: readonly Lease<unknown>[] = []): Promise<string> {
    const id = { owner, handle: newHandle(this.kind.name) };
    const parts = new Map([[FIXED, this.kind.pack(value)]]);
    const kept = keeps.flatMap(({ handle }) => handle ?? []);
    try {
      for (const [name, part] of Object.entries(this.kind.parts ?? {})) {
        await part.save(value, async (bytes) => void parts.set(name, bytes));
      }
      await this.#records.create(id, kept, parts);
    } catch (thrown) {
      this.kind.dispose?.(value);
      throw thrown;
    }
    const copy = Object.assign(this.#copyOf(id), { value, bytes: this.kind.sizeOf(value) });
    for (const name of parts.keys()) copy.revisions.set(name, 1);
    return id.handle;
  }

  async lease(owner: Owner, handle: string): Promise<Lease<T>> {
    const head = await this.#head({ owner, handle });
    return this.#leaseAt(head?.isOpen ? head : undefined);
  }

  async leaseKept(owner: Owner, handle: string): Promise<Lease<T>> {
    return this.#leaseAt(await this.#head({ owner, handle }));
  }

  async isOpen(owner: Owner, handle: string): Promise<boolean> {
    return (await this.#head({ owner, handle }))?.isOpen ?? false;
  }

  async close(owner: Owner, handle: string): Promise<boolean> {
    if (!this.#isOfKind(handle)) return false;
    const closed = await this.#records.update({ owner, handle }, async ({ isOpen }) =>
      isOpen ? { isOpen: false } : undefined,
    );
    const copy = closed && this.#copies.get(handle);
    if (copy) copy.isOpen = false;
    return closed !== undefined;
  }

  held(): Iterable<Holding> {
    return Array.from(this.#copies.values(), ({ id, bytes, isOpen }) => ({ owner: id.owner, bytes, isOpen }));
  }

  /** Marks the handles that are in use here, before anyone takes them for idle. */
  async markUsed(): Promise<void> {
    for (const { id, leases } of [...this.#copies.values()]) if (leases > 0) await this.#mark(id);
  }

  /** Drops the copies that cannot be asked for any more. One that is dropped by mistake is loaded again. */
  tidy(open: ReadonlySet<string>, kept: ReadonlySet<string>): void {
    for (const [handle, copy] of this.#copies) {
      copy.isOpen = open.has(handle);
      if (copy.isOpen || copy.leases > 0 || kept.has(handle)) continue;
      this.#copies.delete(handle);
      if (copy.value) this.kind.dispose?.(copy.value);
    }
  }

  async #head(id: HandleId): Promise<Head | undefined> {
    const head = this.#isOfKind(id.handle) ? await this.#records.head(id) : undefined;
    return head && Date.now() - head.usedAt > this.#tickMs ? this.#mark(id) : head;
  }

  #isOfKind(handle: string): boolean {
    return handle.startsWith(`${this.kind.name}-`);
  }

  #mark(id: HandleId): Promise<Head | undefined> {
    return this.#records.update(id, async () => ({}));
  }

  #copyOf({ owner, handle }: HandleId): Copy<T> {
    const empty = { revisions: new Map(), bytes: 0, isOpen: true, leases: 0, turn: Promise.resolve() };
    const copy = this.#copies.get(handle) ?? { id: { owner, handle }, ...empty };
    this.#copies.set(handle, copy);
    return copy;
  }

  async #leaseAt(head: Head | undefined): Promise<Lease<T>> {
    if (!head) throw notOpen(this.kind.name);
    const copy = this.#copyOf(head);
    copy.isOpen = head.isOpen;
    copy.leases++;
    try {
      return this.#lease(copy, await this.#load(copy, head), head.isOpen);
    } finally {
      copy.leases--;
    }
  }

  #lease(copy: Copy<T>, value: T, wasOpen: boolean): Lease<T> {
    const { store } = this.#records;
    let claim: string | undefined;
    let isReleased = false;
    copy.leases++;
    return {
      value,
      handle: copy.id.handle,
      claim: async () => {
        claim = await store.beginLease();
        const head = await this.#records.update(copy.id, async (before) => {
          if (before.claim && (await store.isLeaseHeld(before.claim))) throw inUse();
          return wasOpen && !before.isOpen ? undefined : { claim };
        });
        if (!head) throw notOpen(this.kind.name);
        await this.#load(copy, head);
      },
      publish: (name) => this.#save(copy, value, name, claim),
      share: () => this.#lease(copy, value, wasOpen),
      release: async () => {
        if (isReleased) return;
        isReleased = true;
        copy.leases--;
        // If it cannot be ended now, the store ends it later.
        if (claim) await store.endLease(claim).catch(() => {});
      },
    };
  }

  #load(copy: Copy<T>, head: Head): Promise<T> {
    const read = async <Result>(name: string, take: (bytes: Uint8Array) => Result): Promise<Awaited<Result>> => {
      const part = await this.#records.read(head, name);
      if (!part) throw notOpen(this.kind.name);
      const result = await take(part.bytes);
      copy.revisions.set(name, part.revision);
      return result;
    };
    return inTurn(copy, async () => {
      copy.value ??= await read(FIXED, (bytes) => this.kind.unpack(bytes, head.owner));
      const { value } = copy;
      for (const [name, part] of Object.entries(this.kind.parts ?? {})) {
        const isBehind = (head.parts[name]?.revision ?? 0) > (copy.revisions.get(name) ?? 0);
        if (isBehind) await read(name, (bytes) => part.load(value, bytes));
      }
      copy.bytes = Object.values(head.parts).reduce((sum, { size }) => sum + size, 0);
      return value;
    });
  }

  #save(copy: Copy<T>, value: T, name: string, claim: string | undefined): Promise<void> {
    return inTurn(copy, async () => {
      await this.kind.parts?.[name]?.save(value, async (bytes) => {
        // If this fails, the copy is no longer what the store has.
        copy.revisions.delete(name);
        const revision = await this.#records.replace(copy.id, name, bytes, claim);
        if (revision === undefined) throw new StoreError(`The ${this.kind.name}'s handle has been lost.`);
        copy.revisions.set(name, revision);
      });
    });
  }
}

function inTurn<Result>(copy: Copy<unknown>, work: () => Promise<Result>): Promise<Result> {
  const result = copy.turn.then(work);
  copy.turn = result.catch(() => {});
  return result;
}
