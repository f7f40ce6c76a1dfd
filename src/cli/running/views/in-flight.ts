import { Operation, OperationStatus, type Progress } from "../../../client/index.js";

export interface Running {
  /** The event that began it. */
  readonly progress: Progress;
  readonly startedAt: number;
}

/** The operations that have begun and not ended, oldest first. Provisioning counts as part of its create or delete. */
export class InFlight {
  private readonly running = new Map<string, Running>();

  get size(): number {
    return this.running.size;
  }

  values(): Iterable<Running> {
    return this.running.values();
  }

  track(progress: Progress): void {
    const { address, operation, status } = progress;
    if (operation === Operation.PROVISION) return;
    const key = `${operation} ${address?.deposedKey} ${address?.text}`;
    if (status === OperationStatus.STARTED) this.running.set(key, { progress, startedAt: performance.now() });
    else this.running.delete(key);
  }
}

const BEAT_SECONDS = 10;

/** Tells of each operation every ten seconds that it lasts, so that a log shows what a run is waiting for. */
export class Heartbeat {
  private readonly inFlight = new InFlight();
  private readonly beats = new WeakMap<Running, number>();
  private readonly timer: NodeJS.Timeout;

  constructor(onBeat: (progress: Progress, milliseconds: number) => void) {
    this.timer = setInterval(() => {
      for (const running of this.inFlight.values()) {
        const due = Math.floor((performance.now() - running.startedAt) / (BEAT_SECONDS * 1000));
        if (due === (this.beats.get(running) ?? 0)) continue;
        this.beats.set(running, due);
        onBeat(running.progress, due * BEAT_SECONDS * 1000);
      }
    }, 1000);
  }

  track(progress: Progress): void {
    this.inFlight.track(progress);
  }

  stop(): void {
    clearInterval(this.timer);
  }
}
