import type { RecordGroup, RecordPatch, StateRecord } from "../../state/index.js";
import { pagesOf, type Slot, type Store } from "../../store/index.js";
import { type Keys, packRecord, placeOf, placeOfGroup, unpackRecord } from "./layout.js";
import type { StoreLock } from "./lock.js";

// The store has a workspace's newest records and, for each version, what the ones that it changed were before. Both
// are written together, so any version is the records with all later undo entries laid over them. That holds while a
// writer is at work and after one has died, provided that the undo entries are read last.

const BATCH_CHANGES = 2000;
const BATCH_BYTES = 4 << 20;
const PAGE_BYTES = 1 << 20;

export interface RecordSource {
  readonly store: Store;
  readonly keys: Keys;
  /** The highest version that anyone may have begun to write by now. */
  newestBegun(): Promise<number>;
}

export interface PageRequest {
  readonly group: RecordGroup;
  /** The `next` of the page before. */
  readonly after: string | undefined;
  readonly limit: number;
}

export interface RecordPage {
  readonly records: readonly RecordPatch[];
  readonly next: string | undefined;
}

/** All the records of a version, or one group of them. Those without a value are not in that version. */
export async function readRecords(source: RecordSource, version: number, group?: RecordGroup): Promise<RecordPatch[]> {
  const { store, keys } = source;
  const within = group ? placeOfGroup(group) : "";
  const records = await readAll(store, keys.records + within);
  for (let later = await source.newestBegun(); later > version; later--) {
    for (const [key, value] of await readAll(store, keys.undo(later) + within)) records.set(key, value);
  }
  return Array.from(records, ([key, value]) => ({ key, value }));
}

/** The next records of a version. It is empty only if it is the last. */
export async function readPage(source: RecordSource, version: number, request: PageRequest): Promise<RecordPage> {
  for (let { after } = request; ; ) {
    const page = await readStretch(source, version, { ...request, after });
    if (page.records.length > 0 || page.next === undefined) return page;
    after = page.next;
  }
}

/** Makes the newest records these, as the given version. It writes those that differ, and no others. */
export async function writeRecords(
  { store, keys }: RecordSource,
  lock: StoreLock,
  version: number,
  records: readonly StateRecord[],
): Promise<void> {
  const present = await readAll(store, keys.records);
  // A writer that died may have begun this version. What it replaced is still what came before.
  const saved = await readAll(store, keys.undo(version));
  let batch: Slot[] = [];
  let bytes = 0;
  for (const { key, value } of differences(present, records)) {
    const place = placeOf(key);
    const before = present.get(key);
    batch.push({ key: keys.records + place, value: value && packRecord({ key, value }) });
    // Nobody undoes the first version: before it there is nothing.
    if (version > 1 && !saved.has(key)) {
      batch.push({ key: keys.undo(version) + place, value: packRecord({ key, value: before }) });
    }
    bytes += (value?.length ?? 0) + (before?.length ?? 0);
    if (batch.length < BATCH_CHANGES && bytes < BATCH_BYTES) continue;
    await lock.write(batch);
    [batch, bytes] = [[], 0];
  }
  if (batch.length > 0) await lock.write(batch);
}

type Records = Map<string, Uint8Array | undefined>;

function* differences(present: Records, wanted: readonly StateRecord[]): Iterable<RecordPatch> {
  const unwanted = new Set(present.keys());
  for (const record of wanted) {
    const before = present.get(record.key);
    unwanted.delete(record.key);
    if (!before || Buffer.compare(before, record.value) !== 0) yield record;
  }
  for (const key of unwanted) yield { key, value: undefined };
}

async function readAll(store: Store, prefix: string): Promise<Records> {
  const records: Records = new Map();
  for await (const page of pagesOf(store, { prefix })) {
    for (const stored of page) {
      const { key, value } = unpackRecord(stored.value);
      records.set(key, value);
    }
  }
  return records;
}

/** Reads as far as every layer's next entries reach, which may be over nothing but deletions. */
async function readStretch(source: RecordSource, version: number, request: PageRequest): Promise<RecordPage> {
  const { store, keys } = source;
  const { group, after, limit } = request;
  const found = new Map<string, Uint8Array>();
  const ends = new Set<string>();
  const readLayer = async (base: string): Promise<void> => {
    const prefix = base + placeOfGroup(group);
    const entries = await store.range({ prefix, after: after && prefix + after, limit, maxBytes: PAGE_BYTES });
    for (const { key, value } of entries) found.set(key.slice(prefix.length), value);
    const last = entries.at(-1)?.key;
    if (last && (await store.range({ prefix, after: last, limit: 1 })).length > 0) ends.add(last.slice(prefix.length));
  };
  await readLayer(keys.records);
  for (let later = await source.newestBegun(); later > version; later--) await readLayer(keys.undo(later));

  const places = [...found].sort(([a], [b]) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
  const records: RecordPatch[] = [];
  let bytes = 0;
  for (const [place, packed] of places) {
    const record = unpackRecord(packed);
    if (record.value) records.push(record);
    bytes += packed.length;
    const isFull = (records.length >= limit || bytes >= PAGE_BYTES) && place !== places.at(-1)?.[0];
    if (isFull || ends.has(place)) return { records, next: place };
  }
  return { records, next: undefined };
}
