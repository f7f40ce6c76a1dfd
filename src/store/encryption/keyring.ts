import { randomBytes } from "node:crypto";
import { ENCRYPTED, FORMAT_KEY, formatRecord, KEYRING_KEY, PLAIN } from "../format.js";
import { isEmpty } from "../ranges.js";
import { type BaseStore, type Slot, StoreError, type StoreRecord } from "../store.js";
import { type Cipher, keyIdOf, MARK_BYTES } from "./cipher.js";
import { type KeyFile, readKeyFile } from "./key-file.js";

/** What an encrypted store says of itself, in plain JSON. Keys are named by their ids. */
export interface KeyUse {
  /** Rises with each change. */
  readonly revision: number;
  /** Every encrypted value has it. */
  readonly mark: string;
  /** The key of all that is written. */
  readonly current: string;
  /** Other keys that records may have. */
  readonly older: readonly string[];
  /** All that were current once, so that a daemon with an outdated file does not bring one back. */
  readonly replaced: readonly string[];
  /** Whether records from before encryption may be left. */
  readonly hasPlain: boolean;
}

/** A store's use of keys at one moment, with those keys. */
export class Keyring {
  readonly use: KeyUse;
  readonly file: KeyFile;
  /** For every write of encrypted values, so that none slips in behind a rotation. */
  readonly condition: StoreRecord;
  readonly #store: BaseStore;
  readonly #current: Cipher;

  /** Turns encryption on if it is off, and makes the file's first key the current one if it is new to the store. */
  static async open(store: BaseStore, path: string): Promise<Keyring> {
    const file = readKeyFile(path);
    await Keyring.#turnOn(store, file);
    for (;;) {
      const keyring = await Keyring.#load(store, file);
      if (keyring.use.replaced.includes(file.first.id)) return keyring;
      const switched = await keyring.switchToFirst();
      if (switched) return switched;
    }
  }

  static async #turnOn(store: BaseStore, file: KeyFile): Promise<void> {
    const mark = randomBytes(MARK_BYTES).toString("hex");
    const use = { revision: 1, mark, current: file.first.id, older: [], replaced: [], hasPlain: true };
    const keyring = new Keyring(store, file, Buffer.from(JSON.stringify(use)));
    const changes = [formatRecord(ENCRYPTED), keyring.condition];
    if (!(await store.write({ conditions: [formatRecord(PLAIN)], changes }))) return;
    // Only now can no daemon add a plain record.
    if (await isEmpty(store)) await keyring.change({ hasPlain: false });
  }

  static async #load(store: BaseStore, file: KeyFile, known?: Keyring): Promise<Keyring> {
    const value = await store.get(KEYRING_KEY);
    if (known && value && Buffer.compare(value, known.condition.value) === 0) return known;
    return new Keyring(store, file, value ?? Buffer.of());
  }

  private constructor(store: BaseStore, file: KeyFile, value: Uint8Array) {
    this.#store = store;
    this.condition = { key: KEYRING_KEY, value };
    this.use = parseUse(value, store.location);
    const needed = [this.use.current, ...this.use.older];
    // So a new key needs no restart.
    this.file = needed.every((id) => file.byId.has(id)) ? file : readKeyFile(file.path);
    for (const id of needed) this.#cipher(id);
    this.#current = this.#cipher(this.use.current);
  }

  /** As the store has it now: this one, unless it has changed. */
  reload(): Promise<Keyring> {
    return Keyring.#load(this.#store, this.file, this);
  }

  /** Undefined if someone else has changed it. */
  async change(changed: Partial<KeyUse>): Promise<Keyring | undefined> {
    const use = { ...this.use, ...changed, revision: this.use.revision + 1 };
    const next = new Keyring(this.#store, this.file, Buffer.from(JSON.stringify(use)));
    // A write of the format goes ahead of later writes, which could otherwise keep this one waiting for ever.
    const changes = [formatRecord(ENCRYPTED), next.condition];
    return (await this.#store.write({ conditions: [this.condition], changes })) ? next : undefined;
  }

  /** Makes the file's first key the current one. Undefined as for `change`. */
  async switchToFirst(): Promise<Keyring | undefined> {
    const { current, older, replaced } = this.use;
    const { id } = this.file.first;
    if (id === current) return this;
    const shifted = (ids: readonly string[]): string[] => [...ids.filter((other) => other !== id), current];
    return this.change({ current: id, older: shifted(older), replaced: shifted(replaced) });
  }

  encrypt({ key, value }: Slot): Slot {
    return { key, value: value && !staysPlain(key) ? this.#current.encrypt(this.use.mark, key, value) : value };
  }

  decrypt({ key, value }: StoreRecord): StoreRecord {
    if (staysPlain(key)) return { key, value };
    const id = keyIdOf(this.use.mark, value);
    if (id === undefined && this.use.hasPlain) return { key, value };
    const plain = id && this.file.byId.get(id)?.decrypt(key, value);
    if (plain) return { key, value: plain };
    const name = JSON.stringify(key.replaceAll("\0", " ").trimEnd());
    throw new StoreError(
      `The record ${name} of the store in ${this.#store.location} ` +
        `${id === undefined ? "is not encrypted, as all must be" : "cannot be decrypted"}. ` +
        "It is damaged, or something other than Furrow has changed it.",
    );
  }

  /** Whether a stored record is as `encrypt` would write it. */
  isCurrent({ key, value }: StoreRecord): boolean {
    return staysPlain(key) || keyIdOf(this.use.mark, value) === this.use.current;
  }

  #cipher(id: string): Cipher {
    const cipher = this.file.byId.get(id);
    if (cipher) return cipher;
    throw new StoreError(
      `The store in ${this.#store.location} needs the key ${id}, which is not in ${this.file.path}.`,
    );
  }
}

function staysPlain(key: string): boolean {
  return key === FORMAT_KEY || key === KEYRING_KEY;
}

function parseUse(value: Uint8Array, location: string): KeyUse {
  try {
    const use: KeyUse = JSON.parse(Buffer.from(value).toString());
    if ([use.mark, use.current, ...use.older, ...use.replaced].every((id) => /^[0-9a-f]{16}$/.test(id))) return use;
  } catch {
    // Refused below.
  }
  throw new StoreError(`The store in ${location} does not say which keys it uses, so it is damaged or was replaced.`);
}
