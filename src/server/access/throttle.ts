import type { Settings } from "../../settings/index.js";
import { StatusError } from "../rpc/status.js";

/** A caller who has been quiet may spend this many seconds' calls at once. */
const BURST_SECONDS = 2;
const SWEEP_MS = 60_000;

export class TokenBucket {
  readonly #perSecond: number;
  readonly #capacity: number;
  #tokens: number;
  #filledAt = performance.now();

  constructor(perSecond: number, capacity: number) {
    this.#perSecond = perSecond;
    this.#capacity = capacity;
    this.#tokens = capacity;
  }

  get isFull(): boolean {
    return this.#fill() === this.#capacity;
  }

  take(): boolean {
    if (this.#fill() < 1) return false;
    this.#tokens--;
    return true;
  }

  #fill(): number {
    const now = performance.now();
    this.#tokens = Math.min(this.#capacity, this.#tokens + ((now - this.#filledAt) * this.#perSecond) / 1000);
    this.#filledAt = now;
    return this.#tokens;
  }
}

/** Bounds how fast each caller starts calls, and how many it has open. */
export class Throttle {
  readonly #perSecond: number;
  readonly #maxOpen: number;
  readonly #callers = new Map<string, { readonly bucket: TokenBucket; open: number }>();
  #sweptAt = performance.now();

  constructor(settings: Settings) {
    this.#perSecond = settings["max-requests-per-second"];
    this.#maxOpen = settings["max-open-calls"];
  }

  /** Gives what to call when the call has ended, or throws RESOURCE_EXHAUSTED. */
  enter(caller: string): () => void {
    this.#sweep();
    const usage = this.#callers.get(caller) ?? {
      bucket: new TokenBucket(this.#perSecond, this.#perSecond * BURST_SECONDS),
      open: 0,
    };
    this.#callers.set(caller, usage);
    if (usage.open >= this.#maxOpen) {
      const message = `${caller} has ${this.#maxOpen} calls open, which is the daemon's max-open-calls.`;
      throw new StatusError("RESOURCE_EXHAUSTED", message);
    }
    if (!usage.bucket.take()) {
      const message = `${caller} calls faster than the daemon's max-requests-per-second, which is ${this.#perSecond}.`;
      throw new StatusError("RESOURCE_EXHAUSTED", message);
    }
    usage.open++;
    return () => void usage.open--;
  }

  /** An issuer can have any number of subjects. */
  #sweep(): void {
    if (performance.now() - this.#sweptAt < SWEEP_MS) return;
    this.#sweptAt = performance.now();
    for (const [caller, { bucket, open }] of this.#callers)
      if (open === 0 && bucket.isFull) this.#callers.delete(caller);
  }
}
