import { lastNumberOf, pagesOf, removeRange, type Slot, type Store, StoreError, storeKey } from "../../store/index.js";
import { type Chunk, decodeRecord, encodeRecord, type RunRecord } from "./record.js";

/** A record, and the bytes that a write in its place expects to find. */
export interface StoredRun {
  readonly record: RunRecord;
  readonly bytes: Uint8Array;
}

const RUNS = storeKey("run");
const recordKey = (id: string): string => RUNS + storeKey(id);
const requestKey = (owner: string, requestId: string): string => storeKey("run-request", owner, requestId);
const cancelsKey = (id: string): string => storeKey("run-cancels", id);
/** A chunk's key ends in its last sequence number, and its value begins with its first. */
const eventsKey = (id: string): string => storeKey("run-events", id);
const FIRST_BYTES = 4;

/** What one reader has in memory at a time. */
const READ_LIMITS = { limit: 256, maxBytes: 256 << 10 };

/** How runs are laid out in the store, which is all that two daemons know of each other's. */
export class RunArchive {
  readonly store: Store;

  constructor(store: Store) {
    this.store = store;
  }

  async get(id: string): Promise<StoredRun | undefined> {
    const bytes = await this.store.get(recordKey(id));
    if (!bytes) return undefined;
    const record = decodeRecord(bytes);
    if (!record) throw new StoreError(`Run ${id} was recorded by a later release. Upgrade Furrow to read it.`);
    return { record, bytes };
  }

  async idOfRequest(owner: string, requestId: string): Promise<string | undefined> {
    const id = await this.store.get(requestKey(owner, requestId));
    return id && Buffer.from(id).toString();
  }

  /** The runs of later releases are left to them. */
  async *newestFirst(afterId?: string): AsyncGenerator<StoredRun> {
    const after = afterId === undefined ? undefined : recordKey(afterId);
    for await (const page of pagesOf(this.store, { prefix: RUNS, after, reverse: true })) {
      for (const { value: bytes } of page) {
        const record = decodeRecord(bytes);
        if (record) yield { record, bytes };
      }
    }
  }

  /**
   * Adds to a run, or begins one. Undefined if someone has written it since `previous` or has taken its request id, or
   * if the writer's lease has ended.
   */
  async write(
    previous: StoredRun | undefined,
    record: RunRecord,
    chunks: readonly Chunk[],
    lease?: string,
  ): Promise<StoredRun | undefined> {
    const { id, owner, requestId } = record;
    const bytes = encodeRecord(record);
    const conditions: Slot[] = [{ key: recordKey(id), value: previous?.bytes }];
    const changes: Slot[] = [{ key: recordKey(id), value: bytes }, ...chunks.map((chunk) => slotOf(id, chunk))];
    if (!previous && requestId) {
      conditions.push({ key: requestKey(owner, requestId), value: undefined });
      changes.push({ key: requestKey(owner, requestId), value: Buffer.from(id) });
    }
    return (await this.store.write({ lease, conditions, changes })) ? { record, bytes } : undefined;
  }

  /** The next few chunks, of which the first may begin before the event that is wanted. */
  async chunks(id: string, afterSequence: number): Promise<Chunk[]> {
    const prefix = eventsKey(id);
    const page = await this.store.range({ prefix, after: prefix + storeKey(afterSequence), ...READ_LIMITS });
    return page.map(({ key, value }) => ({
      first: new DataView(value.buffer, value.byteOffset).getUint32(0),
      last: lastNumberOf(key),
      bytes: value.subarray(FIRST_BYTES),
    }));
  }

  /** How often other daemons have been asked to cancel the run. */
  async cancels(id: string): Promise<number> {
    return (await this.store.get(cancelsKey(id)))?.[0] ?? 0;
  }

  async addCancels(id: string, count: number): Promise<void> {
    const key = cancelsKey(id);
    for (let isAdded = false; !isAdded; ) {
      const value = await this.store.get(key);
      const total = Uint8Array.of(Math.min((value?.[0] ?? 0) + count, 0xff));
      isAdded = await this.store.write({ conditions: [{ key, value }], changes: [{ key, value: total }] });
    }
  }

  /** The record goes last, so that a removal that is cut short is taken up again. */
  async remove({ record: { id, owner, requestId }, bytes }: StoredRun): Promise<void> {
    await removeRange(this.store, eventsKey(id));
    const keys = [recordKey(id), cancelsKey(id), ...(requestId ? [requestKey(owner, requestId)] : [])];
    const changes = keys.map((key) => ({ key, value: undefined }));
    await this.store.write({ conditions: [{ key: recordKey(id), value: bytes }], changes });
  }
}

function slotOf(id: string, { first, last, bytes }: Chunk): Slot {
  const value = Buffer.allocUnsafe(FIRST_BYTES + bytes.length);
  value.writeUInt32BE(first);
  value.set(bytes, FIRST_BYTES);
  return { key: eventsKey(id) + storeKey(last), value };
}
