import { setTimeout as sleep } from "node:timers/promises";

/** Most work ends within this. Waiting for it costs less than the cold worker that the daemon would start beside it. */
const GRACE_MS = 100;

/** Runs work of which only the newest matters. Superseded work never starts, or else is cancelled. */
export class Latest {
  private newest: AbortController | undefined;
  private running: { readonly controller: AbortController; readonly ended: Promise<unknown> } | undefined;
  private warm = false;

  get busy(): boolean {
    return this.newest !== undefined;
  }

  /** Gives undefined if it was superseded. */
  async run<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T | undefined> {
    const controller = new AbortController();
    this.newest = controller;
    try {
      await this.makeWay();
      if (this.newest !== controller) return undefined;
      const working = work(controller.signal);
      this.running = { controller, ended: Promise.allSettled([working]) };
      const result = await working;
      this.warm = true;
      return this.newest === controller ? result : undefined;
    } catch (thrown) {
      if (this.newest === controller) throw thrown;
      return undefined;
    } finally {
      if (this.newest === controller) this.newest = undefined;
      if (this.running?.controller === controller) this.running = undefined;
    }
  }

  private async makeWay(): Promise<void> {
    const { running } = this;
    if (!running) return;
    // The first may be reading a large schema, which the next would only have to start on again.
    await (this.warm ? Promise.race([running.ended, sleep(GRACE_MS)]) : running.ended);
    running.controller.abort();
  }
}
