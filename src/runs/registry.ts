import type { OpenStore } from "../store/index.js";
import { ActiveRun } from "./active-run.js";
import { RunArchive } from "./log/archive.js";
import { type Interruptions, type Retention, RunHistory } from "./log/history.js";
import { type Chunk, newRunId, type RunRecord } from "./log/record.js";
import type { RunLog } from "./log/run-log.js";
import { Periodic } from "./periodic.js";

export interface RegistryOptions extends Interruptions {
  readonly retention: Retention;
  /** How often it looks for runs that have lost their daemon, or are past their time. */
  readonly sweepMs?: number | undefined;
  readonly onSweepFailure: (thrown: unknown) => void;
}

export type RunIdentity = Pick<RunRecord, "owner" | "requestId" | "kind">;

export interface NewRun extends Pick<RunRecord, "directory" | "workspace" | "mode"> {
  /** Encodes its first event. */
  readonly opening: (id: string) => Uint8Array;
  /** Logs the rest, and gives the record its end. */
  readonly perform: (run: ActiveRun) => Promise<void>;
}

/** A run as one reader follows it. */
export interface FoundRun {
  /** As it was when the run was found. */
  readonly record: RunRecord;
  /** Undefined if it has been removed since. */
  current(): Promise<RunRecord | undefined>;
  /** Waits for the chunks that follow an event. There are none once the run has ended with it, or has been removed. */
  read(after: number, signal: AbortSignal): Promise<Chunk[]>;
  /** Only for the request that started the run. Resolves once the run has ended and its log is closed. */
  readonly performed?: Promise<void> | undefined;
}

const SWEEP_MS = 60_000;

/** Every run: this daemon's from memory, and others through the store. Methods reject with a `StoreError`. */
export class RunRegistry {
  readonly #isShared: boolean;
  readonly #archive: RunArchive;
  readonly #history: RunHistory;
  /** Until all of a run is in the store. */
  readonly #active = new Map<string, ActiveRun>();
  /** By owner and request id, until the store can answer for them. */
  readonly #requests = new Map<string, Promise<FoundRun>>();
  readonly #sweeper: Periodic;
  #lastStart = 0;

  constructor(store: OpenStore, { retention, sweepMs = SWEEP_MS, onSweepFailure, ...interruptions }: RegistryOptions) {
    this.#isShared = store.isShared;
    this.#archive = new RunArchive(store);
    this.#history = new RunHistory(this.#archive, interruptions);
    this.#sweeper = new Periodic(
      sweepMs,
      (signal) => this.#history.sweep(retention, Date.now(), signal),
      onSweepFailure,
    );
    this.#sweeper.now();
  }

  /** This daemon's runs that have not ended. */
  get size(): number {
    return [...this.#active.values()].filter(({ log }) => !log.record.end).length;
  }

  /** Starts a run, unless its request id has one already. Only then is `prepare` called, which may refuse by throwing. */
  async start(identity: RunIdentity, prepare: () => NewRun | Promise<NewRun>): Promise<FoundRun> {
    if (!identity.requestId) return this.#begin(identity, await prepare());
    const key = JSON.stringify([identity.owner, identity.requestId]);
    const first = this.#requests.get(key);
    if (first) return { ...(await first), performed: undefined };

    // A plan that is made twice does no harm, so it does not depend on the store.
    const lookUp = this.#ofRequest(identity).catch((thrown) =>
      identity.kind === "plan" ? undefined : Promise.reject(thrown),
    );
    const starting = lookUp.then(async (earlier) => earlier ?? this.#begin(identity, await prepare()));
    const forget = (): void => void this.#requests.delete(key);
    this.#requests.set(key, starting);
    starting.then(({ performed }) => performed).then(forget, forget);
    return starting;
  }

  /** Another owner's run looks like one that does not exist. */
  async find(owner: string, id: string): Promise<FoundRun | undefined> {
    const log = this.#active.get(id)?.log;
    if (log) return log.record.owner === owner ? foundIn(log) : undefined;
    const history = this.#history;
    const record = await history.get(id);
    if (record?.owner !== owner) return undefined;
    return { record, current: () => history.get(id), read: (after, signal) => history.read(id, after, signal) };
  }

  async *newestFirst(owner: string, afterId: string | undefined): AsyncGenerator<RunRecord> {
    await Promise.all(Array.from(this.#active.values(), ({ log }) => log.flush()));
    yield* this.#history.newestFirst(owner, afterId);
  }

  /** All that the store has of a run's events. */
  async storedEvents(id: string): Promise<Uint8Array[]> {
    const stored: Chunk[] = [];
    for (;;) {
      const chunks = await this.#archive.chunks(id, stored.at(-1)?.last ?? 0);
      if (chunks.length === 0) return stored.map(({ bytes }) => bytes);
      stored.push(...chunks);
    }
  }

  /** Two cancels in all force the run. False unless it is active and is the owner's. */
  async cancel(owner: string, id: string, times: number): Promise<boolean> {
    const found = await this.find(owner, id);
    if (!found || found.record.end) return false;
    const run = this.#active.get(id);
    if (run) run.cancel(times);
    else await this.#archive.addCancels(id, times);
    return true;
  }

  stopAll(): void {
    for (const run of this.#active.values()) run.stop();
  }

  close(): Promise<void> {
    return this.#sweeper.stop();
  }

  async #begin(identity: RunIdentity, { opening, perform, ...subject }: NewRun): Promise<FoundRun> {
    const startedAt = Date.now();
    // Runs of one millisecond still sort in the order that they started in.
    this.#lastStart = Math.max(startedAt, this.#lastStart + 1);
    const id = newRunId(this.#lastStart);
    const record = { id, ...identity, ...subject, startedAt, lastSequence: 0, logBytes: 0, lease: "" };
    const run = new ActiveRun(this.#archive, record);
    const { log } = run;
    const close = (): Promise<void> => run.close().finally(() => this.#active.delete(id));
    this.#active.set(id, run);
    log.append(opening(id), 1);

    // A change must have its request id for good before it starts, and other daemons must know a run whose id is out.
    const recorded = log.flush();
    if (identity.kind !== "plan" || this.#isShared) await recorded;
    if (log.failure !== undefined && identity.requestId) {
      const rival = await this.#ofRequest(identity).catch(() => undefined);
      if (rival && rival.record.id !== id) return close().then(() => rival);
    }
    return { ...foundIn(log), performed: perform(run).finally(close) };
  }

  async #ofRequest({ owner, requestId }: RunIdentity): Promise<FoundRun | undefined> {
    const id = await this.#archive.idOfRequest(owner, requestId);
    return id === undefined ? undefined : this.find(owner, id);
  }
}

function foundIn(log: RunLog): FoundRun {
  return { record: log.record, current: async () => log.record, read: (after, signal) => log.read(after, signal) };
}
