import { Periodic } from "../../runs/index.js";
import type { OpenStore } from "../../store/index.js";
import { type Log, traceOf } from "../log.js";

const CHECK_MS = 1000;

/** Whether the daemon should be sent work: its store can be written, and it is not stopping. */
export class Readiness {
  readonly #store: OpenStore;
  readonly #log: Log;
  readonly #listeners: ((isReady: boolean) => void)[] = [];
  #checker: Periodic | undefined;
  #hasStore = true;
  #isStopping = false;

  constructor(store: OpenStore, log: Log) {
    this.#store = store;
    this.#log = log;
    // A database can go away at any time, and the first answer must be true.
    if (store.isShared) this.follow();
  }

  get isReady(): boolean {
    return this.#hasStore && !this.#isStopping;
  }

  /** The store is checked from the first call on, so that a daemon which nobody watches can rest. */
  follow(listener: (isReady: boolean) => void = () => {}): void {
    this.#listeners.push(listener);
    if (this.#checker || this.#isStopping) return;
    // One slow answer on a busy machine is no outage.
    const check = (): Promise<void> => this.#store.check().catch(() => this.#store.check());
    this.#checker = new Periodic(
      CHECK_MS,
      () => check().then(() => this.#found(true)),
      (thrown) => this.#found(false, thrown),
    );
    this.#checker.now();
  }

  /** It is not ready from now on. */
  withdraw(): void {
    this.#isStopping = true;
    this.#tell();
  }

  async close(): Promise<void> {
    await this.#checker?.stop();
  }

  #found(hasStore: boolean, thrown?: unknown): void {
    if (hasStore === this.#hasStore) return;
    this.#hasStore = hasStore;
    if (hasStore) this.#log.info("store is back");
    else this.#log.error({ error: traceOf(thrown) }, "store is away");
    this.#tell();
  }

  #tell(): void {
    for (const listener of this.#listeners) listener(this.isReady);
  }
}
