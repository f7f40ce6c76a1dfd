import { setTimeout as sleep } from "node:timers/promises";
import { StoreError } from "../../store/index.js";
import type { RunArchive, StoredRun } from "./archive.js";
import { type Chunk, type RunRecord, withChunk } from "./record.js";

/** How much is kept of the runs that have ended. The oldest go first. */
export interface Retention {
  readonly ageMs: number;
  readonly runs: number;
  /** Of their events. */
  readonly bytes: number;
}

/** What is done about a run whose daemon has died. */
export interface Interruptions {
  /** Gives the events that end its log. Many daemons may do this at once. */
  conclude(record: RunRecord): Promise<readonly Chunk[]>;
  /** Called in the one daemon whose ending was stored. */
  onInterrupted?(record: RunRecord): void;
}

/** However many runs follow it, a client has this long to come back for one. */
const GRACE_MS = 60_000;
const POLL_MS = 100;

/** The runs in the store, whichever daemon has or had them. Whoever first meets one without a daemon ends it. */
export class RunHistory {
  readonly #archive: RunArchive;
  readonly #interruptions: Interruptions;

  constructor(archive: RunArchive, interruptions: Interruptions) {
    this.#archive = archive;
    this.#interruptions = interruptions;
  }

  async get(id: string): Promise<RunRecord | undefined> {
    return (await this.#settled(await this.#archive.get(id)))?.record;
  }

  async *newestFirst(owner: string, afterId: string | undefined): AsyncGenerator<RunRecord> {
    for await (const found of this.#archive.newestFirst(afterId)) {
      const run = found.record.owner === owner && (await this.#settledIfPossible(found));
      if (run) yield run.record;
    }
  }

  /** Waits for the chunks that follow an event. There are none once the run has ended with it, or has been removed. */
  async read(id: string, after: number, signal: AbortSignal): Promise<Chunk[]> {
    for (; ; await sleep(POLL_MS, undefined, { signal })) {
      const record = await this.get(id);
      if (!record || record.end || after < record.lastSequence) return this.#archive.chunks(id, after);
    }
  }

  /** Ends the runs that have lost their daemon, and removes those that are past a limit. */
  async sweep(retention: Retention, now: number, signal: AbortSignal): Promise<void> {
    let [runs, bytes] = [0, 0];
    for await (const found of this.#archive.newestFirst()) {
      if (signal.aborted) return;
      const run = await this.#settledIfPossible(found);
      if (!run?.record.end) continue;
      const age = now - run.record.end.at;
      runs++;
      bytes += run.record.logBytes;
      const isSurplus = runs > retention.runs || bytes > retention.bytes;
      if (age > retention.ageMs || (isSurplus && age > GRACE_MS)) await this.#archive.remove(run);
    }
  }

  /** A full disk must not hide the other runs, nor keep them from being removed. */
  #settledIfPossible(run: StoredRun): Promise<StoredRun | undefined> {
    return this.#settled(run).catch((thrown) => {
      if (thrown instanceof StoreError) return run;
      throw thrown;
    });
  }

  /** Ends a run that has lost its daemon. Many may try at once: one write wins, and all read that. */
  async #settled(run: StoredRun | undefined): Promise<StoredRun | undefined> {
    if (!run || run.record.end || (await this.#archive.store.isLeaseHeld(run.record.lease))) return run;
    // A daemon ends a run's lease after its last write, which may have come since the run was read.
    const latest = await this.#archive.get(run.record.id);
    if (!latest || latest.record.end) return latest;
    const chunks = await this.#interruptions.conclude(latest.record);
    const end = { at: Date.now(), outcome: "interrupted" } as const;
    const ended = await this.#archive.write(latest, { ...chunks.reduce(withChunk, latest.record), end }, chunks);
    if (ended) this.#interruptions.onInterrupted?.(ended.record);
    return ended ?? this.#settled(await this.#archive.get(run.record.id));
  }
}
