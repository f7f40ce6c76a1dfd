import { setImmediate as nextTurn } from "node:timers/promises";
import { Halt, succeeds } from "./reporter.js";

/** Work that never waits on I/O would otherwise keep the thread from hearing a cancellation or sending its events. */
const TASKS_PER_TURN = 256;

/** Lets a fixed number of operations run at once, first come first served, and none start once the run is stopped. */
export class Limiter {
  private free: number;
  private waiting: (() => void)[] = [];
  private arriving: (() => void)[] = [];
  private started = 0;
  private pause: Promise<void> | undefined;

  constructor(
    private readonly width: number,
    private readonly signal: AbortSignal,
  ) {
    this.free = width;
  }

  async run<T>(task: () => Promise<T>): Promise<T> {
    if (this.free > 0) this.free--;
    else await new Promise<void>((resolve) => this.arriving.push(resolve));
    try {
      if (++this.started % TASKS_PER_TURN === 0) this.startPause();
      if (this.pause) await this.pause;
      if (this.signal.aborted) throw new Halt();
      return await task();
    } finally {
      this.release();
    }
  }

  /** Visits every item, a few at a time, and halts afterwards if any visit did. A visit calls `run` for its slot. */
  async each<T>(items: readonly T[], visit: (item: T) => Promise<void>): Promise<void> {
    const queue = items.values();
    let failed = false;
    const drain = async (): Promise<void> => {
      for (const item of queue) if (!(await succeeds(visit(item)))) failed = true;
    };
    await Promise.all(Array.from({ length: Math.min(items.length, this.width) }, drain));
    if (failed) throw new Halt();
  }

  private startPause(): void {
    this.pause ??= nextTurn().then(() => {
      this.pause = undefined;
    });
  }

  private release(): void {
    if (this.waiting.length === 0) [this.waiting, this.arriving] = [this.arriving.reverse(), this.waiting];
    const next = this.waiting.pop();
    if (next) next();
    else this.free++;
  }
}
