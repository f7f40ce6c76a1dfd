import { error } from "../../diagnostics/index.js";
import { type RecordGroup, type RecordPatch, recordGroupOf } from "../../state/index.js";
import { type Slot, StoreError, storeKey } from "../../store/index.js";
import { type LockPurpose, StateError } from "../holder.js";

// How workspaces lie in the store, as docs/workspaces.md describes. A later release must read what this one wrote.

export const HEADS = storeKey("workspace");
/** Marks the ids that no name leads to: their workspace is deleted, or is still being created. */
export const UNNAMED = storeKey("workspace-unnamed");

/** Where a state's lock and journal are. */
export interface GuardKeys {
  readonly all: string;
  readonly lock: string;
  readonly journal: string;
  readonly journalEntries: string;
}

/** All else of a workspace is under its id, so that one with a name that was used before starts afresh. */
export interface Keys extends GuardKeys {
  readonly versions: string;
  readonly records: string;
  /** What the records that a version changed were before it. */
  undo(version: number): string;
}

export function guardKeysOf(all: string): GuardKeys {
  return {
    all,
    lock: all + storeKey("lock"),
    journal: all + storeKey("journal"),
    journalEntries: all + storeKey("journal-entry"),
  };
}

export function keysOf(id: string): Keys {
  const all = storeKey("workspace-part", id);
  return {
    ...guardKeysOf(all),
    versions: all + storeKey("version"),
    records: all + storeKey("record"),
    undo: (version) => all + storeKey("undo", version),
  };
}

/** Times are milliseconds since 1970. */
export interface WorkspaceHead {
  readonly name: string;
  readonly id: string;
  readonly created: number;
  readonly creator: string;
  /** Zero keeps all. */
  readonly keepVersions: number;
  /** The first version that can still be read. */
  readonly oldest: number;
  readonly latest?: WorkspaceVersion | undefined;
}

export interface Author {
  readonly who: string;
  /** Undefined for work that only reads. */
  readonly cause?: "create" | "apply" | "import" | "edit" | "restore" | undefined;
  readonly runId?: string | undefined;
  readonly restoredFrom?: number | undefined;
}

export interface WorkspaceVersion extends Author {
  readonly number: number;
  readonly time: number;
  readonly recovered: boolean;
  readonly lineage: string;
  readonly serial: number;
  readonly objects: number;
  readonly outputs: number;
}

export interface LockHolder extends Author {
  readonly lease: string;
  /** That of the lock which was held across requests, and lent. The lock lasts as long as either lease does. */
  readonly keptLease?: string | undefined;
  readonly purpose?: LockPurpose | undefined;
  readonly since: number;
}

export function jsonSlot(key: string, value: object | undefined): Slot {
  return { key, value: value && Buffer.from(JSON.stringify(value)) };
}

export function fromJson<T>(bytes: Uint8Array): T {
  try {
    return JSON.parse(textOf(bytes));
  } catch {
    throw new StateError([error("Damaged workspace", "One of its records in the daemon's store is not JSON.")]);
  }
}

export function textOf(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString();
}

/** Where a raw record is, below `records` or `undo`. */
export function placeOf(key: string): string {
  return storeKey(recordGroupOf(key), key);
}

export function placeOfGroup(group: RecordGroup): string {
  return storeKey(group);
}

/** The key in JSON, since its place may be a hash. Then, unless the record is absent, a line feed and its value. */
export function packRecord({ key, value }: RecordPatch): Uint8Array {
  return value ? Buffer.concat([Buffer.from(`${JSON.stringify(key)}\n`), value]) : Buffer.from(JSON.stringify(key));
}

export function unpackRecord(bytes: Uint8Array): RecordPatch {
  const end = bytes.indexOf(0x0a);
  if (end < 0) return { key: fromJson(bytes), value: undefined };
  return { key: fromJson(bytes.subarray(0, end)), value: bytes.subarray(end + 1) };
}

/** Turns a failure of the store into a `StateError` with that summary. */
export async function inStore<T>(summary: string, action: () => Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (thrown) {
    throw thrown instanceof StoreError ? new StateError([error(summary, thrown.message)]) : thrown;
  }
}
