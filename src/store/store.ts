/** Rises when records change in a way that an earlier release must not overlook. New kinds of record do not count. */
export const STORE_FORMAT_VERSION = 1;

/**
 * What a daemon keeps for good: binary records in the order of their keys' UTF-8 bytes. Several daemons may share one.
 * A read sees every write that has resolved, in any of them. Methods reject with a `StoreError`.
 */
export interface Store {
  get(key: string): Promise<Uint8Array | undefined>;
  /** The records are all of one moment. */
  range(range: KeyRange): Promise<StoreRecord[]>;
  /**
   * Takes effect whole or not at all, and is durable once it resolves. False if its lease or a condition does not hold.
   * If it rejects, it may have taken effect.
   */
  write(batch: Batch): Promise<boolean>;
  /** A sign of life, by an id that is never used again. It lasts until it is ended, or until this daemon dies or falls silent. */
  beginLease(): Promise<string>;
  /** In a shared store, that of any daemon. One that cannot be ended now is ended later, though this rejects. */
  endLease(id: string): Promise<void>;
  /** Answers for the leases of every daemon that shares the store. */
  isLeaseHeld(id: string): Promise<boolean>;
}

export interface OpenStore extends Store {
  /** Daemons on other machines may use it, so what a daemon keeps in its memory or its home is not enough. */
  readonly isShared: boolean;
  /** Rejects unless it can be written now. It is quick, and does not try again. */
  check(): Promise<void>;
  /** Waits for the writes under way, and ends this daemon's leases. */
  close(): Promise<void>;
}

/** LMDB or PostgreSQL itself, with the values as they are stored. */
export interface BaseStore extends OpenStore {
  /** For messages. */
  readonly location: string;
  /** Every record, in pages that are all of one moment. Others can write meanwhile. */
  snapshot(): AsyncGenerator<StoreRecord[]>;
}

export interface StoreRecord {
  /** From `storeKey`. */
  readonly key: string;
  readonly value: Uint8Array;
}

/** A key with its value, or with undefined for no record. */
export interface Slot {
  readonly key: string;
  readonly value: Uint8Array | undefined;
}

export interface KeyRange {
  /** From `storeKey`. It selects that key, and those with further parts. */
  readonly prefix: string;
  /** Begin past this key, in the direction of reading. */
  readonly after?: string | undefined;
  readonly reverse?: boolean | undefined;
  readonly limit: number;
  /** Stop once the values add up to this much. So only an empty result shows that a range has ended. */
  readonly maxBytes?: number | undefined;
}

export interface Batch {
  /** Fences the write: it takes effect only while this lease is held, and never after anyone has seen that it is not. */
  readonly lease?: string | undefined;
  /** What the store must hold beforehand. */
  readonly conditions?: readonly Slot[] | undefined;
  /** In order. Each costs the main thread some microseconds, so keep a batch to a few thousand. */
  readonly changes: readonly Slot[];
}

/** The store cannot be opened, read or written. The message is a sentence for users. */
export class StoreError extends Error {}

export function isSameValue(a: Slot["value"], b: Slot["value"]): boolean {
  return a && b ? Buffer.compare(a, b) === 0 : a === b;
}
