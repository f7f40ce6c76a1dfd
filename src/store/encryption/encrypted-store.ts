import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { Operations } from "../operations.js";
import {
  type BaseStore,
  type Batch,
  isSameValue,
  type KeyRange,
  type OpenStore,
  type Slot,
  type StoreRecord,
} from "../store.js";
import type { Keyring } from "./keyring.js";

/** After encrypting this much, the main thread sees to its other work. */
const TURN_BYTES = 4 << 20;
const CHECK_WAIT_MS = 500;

/** Records as they are stored, and as they were written. */
interface Reading {
  readonly stored: StoreRecord[];
  readonly plain: StoreRecord[];
}

/** Encrypts every value on its way into another store. */
export class EncryptedStore implements OpenStore {
  readonly isShared: boolean;
  readonly #base: BaseStore;
  readonly #operations = new Operations();
  #keyring: Keyring;

  constructor(base: BaseStore, keyring: Keyring) {
    this.isShared = base.isShared;
    this.#base = base;
    this.#keyring = keyring;
  }

  get(key: string): Promise<Uint8Array | undefined> {
    return this.#operations.run(async () => (await this.#readOne(key)).plain[0]?.value);
  }

  range(range: KeyRange): Promise<StoreRecord[]> {
    return this.#operations.run(async () => (await this.#read(() => this.#base.range(range))).plain);
  }

  write({ lease, conditions = [], changes }: Batch): Promise<boolean> {
    return this.#operations.run(async () => {
      // Nearly always, what is there has the current key, and so is exactly what encrypting it again gives.
      let expected: Slot[] | undefined;
      for (;;) {
        const keyring = this.#keyring;
        expected ??= await encryptAll(keyring, conditions);
        const batch = {
          lease,
          conditions: [keyring.condition, ...expected],
          changes: await encryptAll(keyring, changes),
        };
        if (await this.#base.write(batch)) return true;
        expected = await this.#storedFormOf(conditions);
        if (!expected || (lease !== undefined && !(await this.#base.isLeaseHeld(lease)))) return false;
        await this.#reload();
      }
    });
  }

  beginLease(): Promise<string> {
    return this.#base.beginLease();
  }

  endLease(id: string): Promise<void> {
    return this.#base.endLease(id);
  }

  isLeaseHeld(id: string): Promise<boolean> {
    return this.#base.isLeaseHeld(id);
  }

  async check(): Promise<void> {
    await this.#base.check();
    // It fails if a key is missing. A read that is only slow says nothing against the store.
    await Promise.race([this.#reload(), sleep(CHECK_WAIT_MS, undefined, { ref: false })]);
  }

  close(): Promise<void> {
    return this.#operations.close(() => this.#base.close());
  }

  /** Undefined if one of them does not hold. */
  async #storedFormOf(conditions: readonly Slot[]): Promise<Slot[] | undefined> {
    const found = await Promise.all(
      conditions.map(async ({ key, value }) => {
        const { stored, plain } = await this.#readOne(key);
        return isSameValue(plain[0]?.value, value) ? { key, value: stored[0]?.value } : undefined;
      }),
    );
    return found.every((slot) => slot !== undefined) ? found : undefined;
  }

  #readOne(key: string): Promise<Reading> {
    return this.#read(async () => {
      const value = await this.#base.get(key);
      return value ? [{ key, value }] : [];
    });
  }

  async #read(read: () => Promise<StoreRecord[]>): Promise<Reading> {
    for (;;) {
      const keyring = this.#keyring;
      const stored = await read();
      // What is plain, or has another key, is judged by what the store says now.
      const isOutdated = !stored.every((record) => keyring.isCurrent(record)) && (await this.#reload()) !== keyring;
      if (!isOutdated) return { stored, plain: stored.map((record) => keyring.decrypt(record)) };
    }
  }

  async #reload(): Promise<Keyring> {
    const loaded = await this.#keyring.reload();
    if (!isSameValue(loaded.condition.value, this.#keyring.condition.value)) this.#keyring = loaded;
    return this.#keyring;
  }
}

async function encryptAll(keyring: Keyring, slots: readonly Slot[]): Promise<Slot[]> {
  const encrypted: Slot[] = [];
  let bytes = 0;
  for (const slot of slots) {
    if (bytes >= TURN_BYTES) bytes = await nextTurn(0);
    encrypted.push(keyring.encrypt(slot));
    bytes += slot.value?.length ?? 0;
  }
  return encrypted;
}
