import { appendFileSync } from "node:fs";
import { messageOf } from "../../diagnostics/index.js";
import type { Settings } from "../../settings/index.js";
import type { Log } from "../log.js";
import { ServeError } from "../options.js";
import { TokenBucket } from "./throttle.js";

/** It holds names that the daemon has checked, and never a token, a handle or a value. */
export interface AuditEntry {
  readonly event: "begin" | "run" | "end";
  /** The same in all the lines of one call. */
  readonly callId?: string | undefined;
  /** Undefined if authentication failed. */
  readonly caller?: string | undefined;
  readonly peer: string;
  readonly rpc: string;
  readonly workspaces?: readonly string[] | undefined;
  readonly otherStates?: boolean | undefined;
  readonly secrets?: boolean | undefined;
  readonly runId?: string | undefined;
  /** The name of a gRPC status. */
  readonly outcome?: string | undefined;
  readonly reason?: string | undefined;
  /** How many calls were turned away without a line since the last that got one. */
  readonly omitted?: number | undefined;
}

export class AuditLog {
  readonly #file: string | undefined;
  readonly #log: Log;
  readonly #turnedAway = new TokenBucket(20, 1000);
  #omitted = 0;
  #isFailing = false;

  /** Throws a `ServeError`. */
  constructor(settings: Settings, log: Log) {
    this.#file = settings["audit-log"];
    // Asking for a quieter log is not asking for no audit.
    this.#log = log.level === "silent" ? log : log.child({}, { level: "info" });
    try {
      if (this.#file !== undefined) append(this.#file, "");
    } catch (thrown) {
      throw new ServeError(`Cannot write -audit-log: ${messageOf(thrown)}.`);
    }
  }

  get hasFile(): boolean {
    return this.#file !== undefined;
  }

  /** False if the file could not take it. It is then in the daemon's log. */
  record(entry: AuditEntry): boolean {
    const isFiled = this.#file !== undefined && this.#append(this.#file, entry);
    if (!isFiled) this.#log.info(entry, "audit");
    return isFiled || this.#file === undefined;
  }

  /** For a call that was refused on its headers. Those cost a peer nothing, and must not fill the disk. */
  recordTurnedAway(entry: AuditEntry): void {
    if (this.#turnedAway.take()) {
      this.record({ ...entry, omitted: this.#omitted || undefined });
      this.#omitted = 0;
    } else this.#omitted++;
  }

  #append(file: string, entry: AuditEntry): boolean {
    try {
      // A write that failed may have left half a line.
      append(file, `${this.#isFailing ? "\n" : ""}${JSON.stringify({ time: new Date(), ...entry })}\n`);
      this.#isFailing = false;
    } catch (thrown) {
      if (!this.#isFailing) this.#log.error({ reason: messageOf(thrown) }, "audit log not written");
      this.#isFailing = true;
    }
    return !this.#isFailing;
  }
}

/** Opens the file for each line, so that it can be renamed or emptied at any moment. */
function append(file: string, text: string): void {
  appendFileSync(file, text, { mode: 0o600 });
}
