import type { RunArchive } from "./log/archive.js";
import type { RunRecord } from "./log/record.js";
import { RunLog } from "./log/run-log.js";

/** How soon a run hears of a cancel that another daemon was asked for. */
const POLL_MS = 250;

/** A run that this daemon performs. */
export class ActiveRun {
  readonly log: RunLog;
  readonly #cancelled = new AbortController();
  readonly #forced = new AbortController();
  /** Aborts when the run is to start nothing new. */
  readonly cancelled = this.#cancelled.signal;
  /** Aborts when it is not to wait for what is in flight either. */
  readonly forced = this.#forced.signal;
  readonly #poller: NodeJS.Timeout;
  #storedCancels = 0;

  constructor(archive: RunArchive, record: RunRecord) {
    this.log = new RunLog(archive, record);
    // Changes that could not be replayed are better not begun. It may also be that another daemon has taken over.
    if (record.kind !== "plan") this.log.onFailure = () => this.stop();
    // A store that fails is asked again.
    this.#poller = setInterval(() => archive.cancels(record.id).then(this.#heed, () => {}), POLL_MS).unref();
  }

  /** Two in all force the run. */
  cancel(times: number): void {
    for (let left = times; left > 0; left--) (this.cancelled.aborted ? this.#forced : this.#cancelled).abort();
  }

  /** A cancel that never forces. */
  stop(): void {
    this.#cancelled.abort();
  }

  close(): Promise<void> {
    clearInterval(this.#poller);
    return this.log.close();
  }

  readonly #heed = (cancels: number): void => {
    this.cancel(cancels - this.#storedCancels);
    this.#storedCancels = Math.max(cancels, this.#storedCancels);
  };
}
