import { EventEmitter, once } from "node:events";
import type { Chunk, FoundRun, RunRecord } from "../../runs/index.js";
import { within } from "../activity.js";
import type { Call } from "../rpc/call.js";
import { StatusError } from "../rpc/status.js";
import { lastEvents } from "../wire/events.js";
import { interruption } from "./endings.js";

/** Plan, Apply, ImportObject and WatchRun have responses of one shape. */
export interface EventReplies {
  readonly send: (response: Uint8Array) => void;
  drained(): Promise<void>;
}

/** How long an apply's end waits for a caller that is behind. */
const CATCH_UP_MS = 1000;

/** Copies a run's log to one caller, no faster than that caller reads. */
export class Relay {
  readonly #call: Call;
  readonly #replies: EventReplies;
  readonly #progress = new EventEmitter();
  readonly #waiting = new AbortController();
  #sent: number;

  constructor(call: Call, replies: EventReplies, afterSequence: number) {
    this.#call = call;
    this.#replies = replies;
    this.#sent = afterSequence;
    call.signal.addEventListener("abort", () => this.stopWaiting());
  }

  /** Until the log ends or the caller goes. Gives the last event that was sent. */
  async copy(run: FoundRun): Promise<number> {
    while (!this.#call.signal.aborted) {
      const chunks = await run.read(this.#sent, this.#waiting.signal).catch((thrown) => {
        if (this.#call.signal.aborted) return [];
        if (!this.#waiting.signal.aborted) throw thrown;
        throw new StatusError("UNAVAILABLE", "The daemon is stopping. The run is another's, and goes on.");
      });
      const [head] = chunks;
      if (!head || head.first > this.#sent + 1) break;
      for (const chunk of chunks)
        this.#replies.send(chunk.first > this.#sent ? chunk.bytes : await this.#restOf(chunk, run));
      await this.#replies.drained();
      if (!this.#call.signal.aborted) this.#sent = chunks.at(-1)?.last ?? this.#sent;
      this.#progress.emit("sent");
    }
    return this.#sent;
  }

  /** For a caller that is at or past the end of a log. It may have heard events that died with their daemon. */
  endAgain(record: RunRecord): void {
    const isInterrupted = record.end?.outcome === "interrupted";
    if (isInterrupted && (record.kind === "plan" || this.#sent > record.lastSequence)) {
      this.#replies.send(interruption(record, this.#sent).bytes);
    } else if (this.#sent > record.lastSequence) {
      throw new StatusError("OUT_OF_RANGE", `The run ended with event ${record.lastSequence}.`);
    }
  }

  /** Whether the events up to this one leave the daemon soon. */
  async sends(sequence: number): Promise<boolean> {
    const deadline = performance.now() + CATCH_UP_MS;
    while (this.#sent < sequence && !this.#call.signal.aborted && performance.now() < deadline) {
      await within(deadline - performance.now(), once(this.#progress, "sent"));
    }
    return this.#sent >= sequence;
  }

  /** What is in the log is still sent, but no more is waited for. */
  stopWaiting(): void {
    this.#waiting.abort();
  }

  /** A caller who seems to be within an interrupted ending has heard other events by those numbers, which died. */
  async #restOf({ last, bytes }: Chunk, run: FoundRun): Promise<Uint8Array> {
    const record = await run.current();
    const isInterruption = record?.end?.outcome === "interrupted" && last === record.lastSequence;
    return isInterruption ? interruption(record, this.#sent).bytes : lastEvents(bytes, last - this.#sent);
  }
}
