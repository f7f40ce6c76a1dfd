import type { Owner } from "./rpc/call.js";

/** A place among those who work or wait. */
export interface Turn {
  /** True when it may work, or false if the signal aborts first. */
  reached(signal?: AbortSignal): Promise<boolean>;
  /** Does nothing the second time. */
  leave(): void;
}

interface Place {
  readonly owner: Owner;
  readonly admit: () => void;
}

/** Lets so many work at once. A free place goes to the caller who has the fewest, so nobody can keep the others out. */
export class Turns {
  readonly #width: number;
  readonly #working = new Set<Place>();
  readonly #waiting = new Set<Place>();

  constructor(width: number) {
    this.#width = width;
  }

  /** How many wait, of all callers or of one. */
  waiting(owner?: Owner): number {
    return owner === undefined ? this.#waiting.size : countOf(this.#waiting, owner);
  }

  enter(owner: Owner): Turn {
    let admit = (): void => {};
    const admitted = new Promise<void>((resolve) => (admit = resolve));
    const place = { owner, admit };
    this.#waiting.add(place);
    this.#admitNext();
    return {
      reached: async (signal) => this.#working.has(place) || unlessAborted(admitted, signal),
      leave: () => {
        this.#waiting.delete(place);
        if (this.#working.delete(place)) this.#admitNext();
      },
    };
  }

  /** Rejects with the signal's reason if that aborts while the work waits. */
  async pass<T>(owner: Owner, signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    const turn = this.enter(owner);
    try {
      if (!(await turn.reached(signal))) signal.throwIfAborted();
      return await work();
    } finally {
      turn.leave();
    }
  }

  #admitNext(): void {
    if (this.#working.size >= this.#width) return;
    let next: Place | undefined;
    let fewest = Number.POSITIVE_INFINITY;
    for (const place of this.#waiting) {
      const count = countOf(this.#working, place.owner);
      if (count < fewest) [next, fewest] = [place, count];
    }
    if (!next) return;
    this.#waiting.delete(next);
    this.#working.add(next);
    next.admit();
  }
}

function countOf(places: Iterable<Place>, owner: Owner): number {
  let count = 0;
  for (const place of places) if (place.owner === owner) count++;
  return count;
}

function unlessAborted(event: Promise<void>, signal: AbortSignal | undefined): Promise<boolean> {
  return new Promise((resolve) => {
    if (signal?.aborted) resolve(false);
    signal?.addEventListener("abort", () => resolve(false), { once: true });
    void event.then(() => resolve(true));
  });
}
