import { createHash } from "node:crypto";
import { storeKey } from "../../store/index.js";
import type { LockPurpose } from "../holder.js";
import { StoredJournal } from "./journal.js";
import { type GuardKeys, guardKeysOf, inStore } from "./layout.js";
import { StoreLock, type StoreUser } from "./lock.js";

/** A state's lock and its journal in the store, as one piece of work uses them. The state itself may be elsewhere. */
export class Guard {
  readonly keys: GuardKeys;
  readonly journal: StoredJournal;
  readonly #user: StoreUser;
  readonly #location: string;
  #lock: StoreLock | undefined;

  /** For a state that the store does not hold. Its `identity` must stay the same from release to release. */
  static of(user: StoreUser, kind: "client" | "backend", identity: readonly string[], location: string): Guard {
    const hash = createHash("sha256").update(JSON.stringify(identity)).digest("hex");
    return new Guard(user, guardKeysOf(storeKey(`${kind}-state`, hash)), location);
  }

  constructor(user: StoreUser, keys: GuardKeys, location: string) {
    this.keys = keys;
    this.journal = new StoredJournal({
      ...user,
      keys,
      location: `the journal of ${location}`,
      lock: () => this.#held(),
    });
    this.#user = user;
    this.#location = location;
  }

  /** Rejects with a `StateError`, which is `StateLocked` if someone has it. */
  async lock(purpose?: LockPurpose): Promise<StoreLock> {
    const subject = this.#location.replace(/^the /, "The ");
    this.#lock = await inStore("Cannot lock the state", () =>
      StoreLock.take(this.#user, { key: this.keys.lock, subject, purpose }),
    );
    return this.#lock;
  }

  #held(): StoreLock {
    if (!this.#lock) throw new Error("a journal is changed without its lock");
    return this.#lock;
  }
}
