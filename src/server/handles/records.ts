import { type Batch, pagesOf, type Slot, type Store, StoreError, storeKey } from "../../store/index.js";
import { chunkKeys, chunksOf, joinChunks } from "./chunks.js";

// How handles lie in a store that several daemons share, as docs/store.md describes.

const FORMAT_VERSION = 1;
const HEADS = storeKey("handle");

export interface HandleId {
  readonly owner: string;
  readonly handle: string;
}

export interface Head extends HandleId {
  readonly version: number;
  readonly isOpen: boolean;
  /** In milliseconds since 1970. It lags by up to one tick. */
  readonly usedAt: number;
  /** The same owner's handles that last as long as this one. */
  readonly keeps: readonly string[];
  /** The lease of whoever last claimed it. */
  readonly claim?: string | undefined;
  readonly parts: Readonly<Record<string, { readonly revision: number; readonly size: number }>>;
}

export interface Revision {
  readonly revision: number;
  readonly bytes: Uint8Array;
}

/** What becomes of a head. With none, the handle is removed. */
interface Change extends Pick<Batch, "lease"> {
  readonly head: Head | undefined;
  readonly along?: readonly Slot[];
}

/** Each change is one write, on the condition that the head is as it was read. */
export class HandleRecords {
  readonly store: Store;

  constructor(store: Store) {
    this.store = store;
  }

  async create(id: HandleId, keeps: readonly string[], parts: ReadonlyMap<string, Uint8Array>): Promise<void> {
    const sizes = Object.fromEntries(Array.from(parts, ([name, { length }]) => [name, { revision: 1, size: length }]));
    const head: Head = { version: FORMAT_VERSION, ...id, isOpen: true, usedAt: Date.now(), keeps, parts: sizes };
    const chunks = [...parts].flatMap(([name, bytes]) => chunksOf(partKey(id, name, 1), bytes));
    await this.store.write({ changes: [slotOf(id, head), ...chunks] });
  }

  async head(id: HandleId): Promise<Head | undefined> {
    const bytes = await this.store.get(headKey(id));
    return bytes && readable(decode(bytes));
  }

  /** Those of later releases are left to them. */
  async heads(): Promise<Head[]> {
    const heads: Head[] = [];
    for await (const page of pagesOf(this.store, { prefix: HEADS }))
      heads.push(...page.map(({ value }) => decode(value)));
    return heads.filter(({ version }) => version === FORMAT_VERSION);
  }

  /** The part as that head has it, or as it has become since. Undefined if the handle has gone. */
  async read(head: Head, name: string): Promise<Revision | undefined> {
    const revision = head.parts[name]?.revision ?? 0;
    const bytes = await joinChunks(this.store, partKey(head, name, revision));
    if (bytes) return { revision, bytes };
    const later = await this.head(head);
    return later && later.parts[name]?.revision !== revision ? this.read(later, name) : undefined;
  }

  /** Gives the part's new revision, unless the handle has gone or the claim is lost. */
  async replace(id: HandleId, name: string, bytes: Uint8Array, claim?: string): Promise<number | undefined> {
    const changed = await this.#change(id, (head) => {
      const revision = (head.parts[name]?.revision ?? 0) + 1;
      return {
        head: { ...head, parts: { ...head.parts, [name]: { revision, size: bytes.length } } },
        along: [...removalOf(head, name), ...chunksOf(partKey(id, name, revision), bytes)],
        lease: claim,
      };
    });
    return changed?.head?.parts[name]?.revision;
  }

  /** Counts as a use. Gives the new head, unless the handle has gone or `edit` gives nothing. */
  async update(id: HandleId, edit: (head: Head) => Promise<Partial<Head> | undefined>): Promise<Head | undefined> {
    const changed = await this.#change(id, async (head) => {
      const fields = await edit(head);
      return fields && { head: { ...head, ...fields, usedAt: Date.now() } };
    });
    return changed?.head;
  }

  /** Does nothing if it has been used since. */
  async remove(seen: Head): Promise<void> {
    await this.#change(seen, (head) => {
      const along = Object.keys(head.parts).flatMap((name) => removalOf(head, name));
      return head.usedAt === seen.usedAt ? { head: undefined, along } : undefined;
    });
  }

  async #change(
    id: HandleId,
    decide: (head: Head) => Change | undefined | Promise<Change | undefined>,
  ): Promise<Change | undefined> {
    const key = headKey(id);
    for (;;) {
      const value = await this.store.get(key);
      const change = value && (await decide(readable(decode(value))));
      if (!change) return undefined;
      const { head, along = [], lease } = change;
      const changes = [slotOf(id, head), ...along];
      if (await this.store.write({ lease, conditions: [{ key, value }], changes })) return change;
      if (lease !== undefined && !(await this.store.isLeaseHeld(lease))) return undefined;
    }
  }
}

function headKey({ owner, handle }: HandleId): string {
  return HEADS + storeKey(owner, handle);
}

function partKey({ handle }: HandleId, name: string, revision: number): string {
  return storeKey("handle-part", handle, name, revision);
}

function slotOf(id: HandleId, head: Head | undefined): Slot {
  return { key: headKey(id), value: head && Buffer.from(JSON.stringify(head)) };
}

function removalOf(head: Head, name: string): Slot[] {
  const part = head.parts[name];
  const keys = part ? chunkKeys(partKey(head, name, part.revision), part.size) : [];
  return keys.map((key) => ({ key, value: undefined }));
}

function decode(bytes: Uint8Array): Head {
  return JSON.parse(Buffer.from(bytes).toString());
}

function readable(head: Head): Head {
  if (head.version === FORMAT_VERSION) return head;
  throw new StoreError("That handle was opened by a daemon of a later release, which this one cannot follow.");
}
