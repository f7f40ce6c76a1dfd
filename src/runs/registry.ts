import { randomUUID } from "node:crypto";

export interface Run {
  readonly id: string;
  /** Aborts when the run is cancelled, and for no other reason. */
  readonly signal: AbortSignal;
}

interface ActiveRun {
  readonly owner: string;
  readonly controller: AbortController;
}

/** The plans and applies that have not ended. */
export class RunRegistry {
  readonly #active = new Map<string, ActiveRun>();

  get size(): number {
    return this.#active.size;
  }

  /** The run is active until `work` settles. */
  async run(owner: string, work: (run: Run) => Promise<void>): Promise<void> {
    const id = randomUUID();
    const controller = new AbortController();
    this.#active.set(id, { owner, controller });
    try {
      await work({ id, signal: controller.signal });
    } finally {
      this.#active.delete(id);
    }
  }

  /** False unless the run is active and is the owner's. */
  cancel(owner: string, id: string): boolean {
    const run = this.#active.get(id);
    if (run?.owner !== owner) return false;
    run.controller.abort();
    return true;
  }

  cancelAll(): void {
    for (const { controller } of this.#active.values()) controller.abort();
  }
}
