import { EventEmitter, once } from "node:events";
import { messageOf } from "../../diagnostics/index.js";
import type { RunArchive, StoredRun } from "./archive.js";
import { type Chunk, type RunRecord, withChunk } from "./record.js";

/** How long a plan's events gather for one write. */
const GATHER_MS = 100;
const READ_CHUNKS = 8;

/**
 * The log of a run that this daemon performs. Adding to it never waits, and it has in memory only what is on its way
 * to the store. Readers get an apply's events once they are durable. A plan's they get at once: it changes nothing,
 * so a crash that loses its last events costs only another plan.
 */
export class RunLog {
  /** With all that has been added, stored or not. */
  record: RunRecord;
  /** Why the store took no more. What has come since stays in memory, for the readers that the log has. */
  failure: string | undefined;
  onFailure: (() => void) | undefined;
  readonly #archive: RunArchive;
  readonly #changes = new EventEmitter().setMaxListeners(0);
  readonly #unstored: Chunk[] = [];
  #stored: StoredRun | undefined;
  /** The write that will take `#unstored`, until it has begun. */
  #next: Promise<void> | undefined;
  #last: Promise<void> = Promise.resolve();
  #timer: NodeJS.Timeout | undefined;

  constructor(archive: RunArchive, record: RunRecord) {
    this.#archive = archive;
    this.record = record;
  }

  /** `last` is the sequence number of the last event in the bytes. */
  append(bytes: Uint8Array, last: number): void {
    const chunk = { first: this.record.lastSequence + 1, last, bytes };
    this.#unstored.push(chunk);
    this.record = withChunk(this.record, chunk);
    if (this.record.kind === "plan") this.#timer ??= setTimeout(() => void this.flush(), GATHER_MS);
    else void this.flush();
    if (this.#isReadEarly) this.#changes.emit("change");
  }

  /** It is stored with whatever is appended in the same turn. */
  update(fields: Pick<RunRecord, "mode" | "heldLineage" | "end">): void {
    this.record = { ...this.record, ...fields };
  }

  /** Resolves once all so far is durable, or `failure` is set. Those who ask during one write share the next. */
  flush(): Promise<void> {
    if (!this.#next) {
      this.#next = this.#last.then(() => this.#write());
      this.#last = this.#next;
    }
    return this.#next;
  }

  async close(): Promise<void> {
    await this.flush();
    const { lease } = this.record;
    // If it cannot be ended now, it ends with the daemon.
    if (lease) await this.#archive.store.endLease(lease).catch(() => {});
  }

  /** Waits for the chunks that follow an event. There are none once the run has ended with it. */
  async read(after: number, signal: AbortSignal): Promise<Chunk[]> {
    for (;;) {
      const stored = this.#stored?.record;
      if (stored && after < stored.lastSequence) return this.#archive.chunks(stored.id, after);
      const early = this.#isReadEarly ? this.#unstored.filter(({ last }) => last > after) : [];
      if (early.length > 0 || (this.#isReadEarly ? this.record : stored)?.end) return early.slice(0, READ_CHUNKS);
      await once(this.#changes, "change", { signal });
    }
  }

  get #isReadEarly(): boolean {
    return this.record.kind === "plan" || this.failure !== undefined;
  }

  async #write(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#next = undefined;
    if (this.failure !== undefined || this.record === this.#stored?.record) return;
    try {
      if (!this.#stored) {
        const lease = await this.#archive.store.beginLease();
        this.record = { ...this.record, lease };
      }
      const chunks = [...this.#unstored];
      const stored = await this.#archive.write(this.#stored, this.record, chunks, this.record.lease);
      if (!stored) throw new Error("Its daemon was taken for dead, and can record nothing more of it.");
      this.#stored = stored;
      this.#unstored.splice(0, chunks.length);
    } catch (thrown) {
      this.failure = messageOf(thrown);
      this.onFailure?.();
    }
    this.#changes.emit("change");
  }
}
