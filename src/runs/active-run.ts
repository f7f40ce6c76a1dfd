import type { RunArchive } from "./log/archive.js";
import type { RunRecord } from "./log/record.js";
import { RunLog } from "./log/run-log.js";
import { Periodic } from "./periodic.js";

/** How soon a run hears of a cancel that another daemon was asked for. */
const POLL_MS = 250;
const OVERDUE_GRACE_MS = 5 * 60_000;
/** Node takes a longer time for none at all. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** A run that this daemon performs. */
export class ActiveRun {
  readonly log: RunLog;
  readonly #cancelled = new AbortController();
  readonly #forced = new AbortController();
  /** Aborts when the run is to start nothing new. */
  readonly cancelled = this.#cancelled.signal;
  /** Aborts when it is not to wait for what is in flight either. */
  readonly forced = this.#forced.signal;
  readonly #poller: Periodic;
  /** It was cancelled for taking too long. */
  isOverdue = false;
  #storedCancels = 0;
  #deadline: NodeJS.Timeout | undefined;

  constructor(archive: RunArchive, record: RunRecord) {
    this.log = new RunLog(archive, record);
    // Changes that could not be replayed are better not begun. It may also be that another daemon has taken over.
    if (record.kind !== "plan") this.log.onFailure = () => this.stop();
    // A store that fails is asked again.
    this.#poller = new Periodic(
      POLL_MS,
      () => archive.cancels(record.id).then(this.#heed),
      () => {},
    );
  }

  /** Two in all force the run. */
  cancel(times: number): void {
    for (let left = times; left > 0; left--) (this.cancelled.aborted ? this.#forced : this.#cancelled).abort();
  }

  /** A cancel that never forces. */
  stop(): void {
    this.#cancelled.abort();
  }

  /** Cancels it after this long, and forces it if that does not end it. Zero sets no limit. */
  limitTime(milliseconds: number): void {
    if (milliseconds === 0) return;
    this.#deadline = setTimeout(
      () => {
        this.isOverdue = true;
        this.stop();
        this.#deadline = setTimeout(() => this.cancel(1), Math.min(milliseconds, OVERDUE_GRACE_MS));
      },
      Math.min(milliseconds, LONGEST_TIMER_MS),
    );
  }

  close(): Promise<void> {
    void this.#poller.stop();
    clearTimeout(this.#deadline);
    return this.log.close();
  }

  readonly #heed = (cancels: number): void => {
    this.cancel(cancels - this.#storedCancels);
    this.#storedCancels = Math.max(cancels, this.#storedCancels);
  };
}
