import { type JournalEntry, type State, StateDraft } from "../../state/index.js";
import { encodeEntry } from "./format.js";
import type { JournalWriter } from "./writer.js";

/** How long a result may be in the journal alone, while the state is small. */
const DELAY_MS = 5000;
/** A checkpoint costs time in the state's size. Resting this many times as long keeps the whole apply linear. */
const REST_FACTOR = 20;

/** Stores a state, and gives the header of a journal that goes on from it. */
export type SaveCheckpoint = (state: State) => Promise<string>;

/** Now and then during an apply, moves the journal's results into the state, for programs that read only that. */
export class Checkpoints {
  readonly #writer: JournalWriter;
  readonly #base: State;
  readonly #save: SaveCheckpoint;
  /** The durable entries that still matter: those since the last checkpoint, and earlier intents that had not ended. */
  #entries: JournalEntry[] = [];
  /** Made for the first checkpoint, which most applies end without. */
  #draft: StateDraft | undefined;
  #delayMs = DELAY_MS;
  #timer: NodeJS.Timeout | undefined;
  #stopped = false;

  /** `base` is the state that the writer's entries apply to. */
  constructor(writer: JournalWriter, base: State, save: SaveCheckpoint) {
    this.#writer = writer;
    this.#base = base;
    this.#save = save;
    writer.onDurable = (entry): void => {
      this.#entries.push(entry);
      if (entry.changes.length === 0 || this.#stopped) return;
      this.#timer ??= setTimeout(() => this.#writer.rewrite(() => this.#take()), this.#delayMs);
    };
  }

  /** No checkpoint begins after this. */
  stop(): void {
    this.#stopped = true;
    clearTimeout(this.#timer);
  }

  /** A crash before the journal is rewritten does no harm: replaying the old one then changes nothing. */
  async #take(): Promise<readonly string[] | undefined> {
    if (this.#stopped) return undefined;
    const startTime = performance.now();
    this.#draft ??= new StateDraft(this.#base);
    const open = new Map<number, JournalEntry>();
    for (const { begins, ends, changes } of this.#entries) {
      if (begins) open.set(begins.id, { begins, changes: [] });
      if (ends !== undefined) open.delete(ends);
      for (const change of changes) this.#draft.apply(change);
    }
    this.#entries = [...open.values()];
    const header = await this.#save(this.#draft.snapshot());
    this.#delayMs = Math.max(DELAY_MS, REST_FACTOR * (performance.now() - startTime));
    this.#timer = undefined;
    return [header, ...this.#entries.map(encodeEntry)];
  }
}
