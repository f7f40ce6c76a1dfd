import { type Diagnostics, error } from "../../diagnostics/index.js";
import { EMPTY_STATE, type RecordPatch, type State, stateFromRecords, stateToRecords } from "../../state/index.js";
import { lastNumberOf, pagesOf, type Slot, type Store, storeKey } from "../../store/index.js";
import { StateError } from "../holder.js";
import {
  type Author,
  fromJson,
  HEADS,
  inStore,
  jsonSlot,
  type Keys,
  keysOf,
  type WorkspaceHead,
  type WorkspaceVersion,
} from "./layout.js";
import type { StoreLock } from "./lock.js";
import { type PageRequest, readPage, readRecords, writeRecords } from "./records.js";

export const READ_FAILED = "Cannot read the workspace";

/** The versions of one workspace. Reading them takes no lock. Methods reject with a `StateError`. */
export class WorkspaceHistory {
  readonly store: Store;
  readonly keys: Keys;
  readonly name: string;
  readonly id: string;

  constructor(store: Store, { name, id }: Pick<WorkspaceHead, "name" | "id">) {
    this.store = store;
    this.keys = keysOf(id);
    this.name = name;
    this.id = id;
  }

  async head(): Promise<WorkspaceHead> {
    const head = await findHead(this.store, this.name);
    if (head?.id === this.id) return head;
    throw new StateError([error("No such workspace", `The workspace "${this.name}" has been deleted.`)]);
  }

  async newestBegun(): Promise<number> {
    return latestOf(await this.head()) + 1;
  }

  /** Version 0 is the empty state, and undefined is the latest. */
  async state(version?: number): Promise<State> {
    const read = await this.#at(version, (number) => readRecords(this, number));
    return decode(read.result ?? []);
  }

  /** A state with only that page of the version's objects or outputs. */
  async page(version: number | undefined, request: PageRequest): Promise<StatePage> {
    const { number, result } = await this.#at(version, async (number) => {
      const { records, next } = await readPage(this, number, request);
      // With them, a state that cannot be read whole is not read in part either.
      return { records: [...(await readRecords(this, number, "need")), ...records], next };
    });
    return { version: number, state: result ? decode(result.records) : EMPTY_STATE, next: result?.next };
  }

  /** The newest first. */
  versions(before: number | undefined, limit: number): Promise<WorkspaceVersion[]> {
    return inStore(READ_FAILED, async () => {
      const prefix = this.keys.versions;
      const after = before === undefined ? undefined : prefix + storeKey(before);
      const records = await this.store.range({ prefix, after, reverse: true, limit });
      const { oldest } = await this.head();
      return records.map(({ value }) => fromJson<WorkspaceVersion>(value)).filter(({ number }) => number >= oldest);
    });
  }

  /** Writes the records of the version after the head's latest. Nobody sees it until the result is published. */
  async prepare(
    lock: StoreLock,
    head: WorkspaceHead,
    state: State,
    origin: Author & { readonly recovered: boolean },
  ): Promise<WorkspaceHead> {
    const number = latestOf(head) + 1;
    await writeRecords(this, lock, number, stateToRecords(state));
    const { lineage, serial, objects, outputs } = state;
    const counts = { objects: objects.size, outputs: outputs.size };
    return { ...head, latest: { ...origin, number, time: Date.now(), lineage, serial, ...counts } };
  }

  /** Stores the head, and lets go of the versions that it does not keep. */
  async publish(lock: StoreLock, head: WorkspaceHead): Promise<void> {
    const oldest = head.keepVersions > 0 ? Math.max(head.oldest, latestOf(head) - head.keepVersions + 1) : head.oldest;
    await lock.write(this.slotsOf({ ...head, oldest }));
    // The version is stored, whatever happens now. What is left of the old ones goes with the next.
    if (oldest > 1) await this.#removeBefore(lock, oldest).catch(() => {});
  }

  slotsOf(head: WorkspaceHead): Slot[] {
    const { latest } = head;
    const version = latest ? [jsonSlot(this.keys.versions + storeKey(latest.number), latest)] : [];
    return [jsonSlot(HEADS + storeKey(this.name), head), ...version];
  }

  async #removeBefore(lock: StoreLock, oldest: number): Promise<void> {
    const prefix = this.keys.versions;
    for await (const page of pagesOf(this.store, { prefix, after: prefix + storeKey(oldest), reverse: true })) {
      for (const { key } of page) await lock.removeRange(this.keys.undo(lastNumberOf(key) + 1));
      await lock.remove(page);
    }
  }

  /** A version can be let go of while it is read, so only a look afterwards shows that the result is whole. */
  #at<T>(version: number | undefined, read: (number: number) => Promise<T>): Promise<{ number: number; result?: T }> {
    return inStore(READ_FAILED, async () => {
      for (;;) {
        const head = await this.head();
        const number = version ?? latestOf(head);
        if (number === 0) return { number };
        if (number < head.oldest || number > latestOf(head)) throw noSuchVersion(head, number);
        const result = await read(number);
        if (number >= (await this.head()).oldest) return { number, result };
      }
    });
  }
}

export interface StatePage {
  readonly version: number;
  readonly state: State;
  readonly next: string | undefined;
}

export function findHead(store: Store, name: string): Promise<WorkspaceHead | undefined> {
  return inStore(READ_FAILED, async () => {
    const record = await store.get(HEADS + storeKey(name));
    return record && fromJson(record);
  });
}

function latestOf({ latest }: WorkspaceHead): number {
  return latest?.number ?? 0;
}

function decode(records: readonly RecordPatch[]): State {
  const diagnostics: Diagnostics = [];
  const state = stateFromRecords(records, diagnostics);
  if (!state) throw new StateError(diagnostics);
  return state;
}

function noSuchVersion({ name, oldest, latest }: WorkspaceHead, number: number): StateError {
  const kept = latest ? `It keeps versions ${oldest} to ${latest.number}.` : "Nothing has been stored in it.";
  return new StateError([error("No such version", `The workspace "${name}" has no version ${number}. ${kept}`)]);
}
