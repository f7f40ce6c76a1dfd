import { randomUUID } from "node:crypto";
import { existsSync, fstatSync, rmSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { LANGUAGE_VERSION } from "../config/index.js";
import { error } from "../diagnostics/index.js";
import { EMPTY_STATE, kindOfState, type State, writeStackFile, writeStateFile } from "../state/index.js";
import { readIfPresent, writeDurably } from "./files/durable.js";
import { JournalFile } from "./files/journal-file.js";
import { lockFile } from "./files/lock.js";
import { overwrite } from "./files/overwrite.js";
import { attempt, StateError, type StateHolder, type StateLock, StateLocked } from "./holder.js";
import { describeLockHolder, writeLockInfo } from "./lock-info.js";
import type { Backup, SharedFile } from "./shared-file.js";
import { parseStateFile, STACK_STATE_FILE } from "./state-file.js";

/**
 * A `terraform.tfstate` file, shared with Terraform. The lock is on the file itself, and renaming another over it
 * would leave a waiting Terraform with a file that nobody reads. So it is rewritten in place, and a whole copy stands
 * beside it for as long as that takes.
 */
export class LocalState implements StateHolder {
  readonly location: string;
  readonly freshLineage = randomUUID();
  readonly followsPatches = false;
  readonly journal: JournalFile;
  readonly file: SharedFile;
  readonly #path: string;
  readonly #backup: Backup;

  /** Paths are absolute. */
  constructor(path: string, location: string, backup: Backup = "latest") {
    this.location = location;
    this.#path = path;
    this.#backup = backup;
    this.file = { path, backup };
    this.journal = new JournalFile(this.#beside("journal"));
  }

  read(): Promise<State> {
    return attempt("Cannot read the state", () => {
      try {
        return this.#parse();
      } catch (thrown) {
        if (!(thrown instanceof StateError)) throw thrown;
        // A write was killed, or is under way. If there is no copy, it may have just ended.
        const copy = readIfPresent(this.#beside("next"));
        return copy ? parseStateFile(this.location, copy) : this.#parse();
      }
    });
  }

  lock(runId: string): Promise<StateLock> {
    return attempt("Cannot lock the state", () => {
      const info = this.#beside("lock.info");
      const file = lockFile(this.#path);
      if (!file) throw new StateLocked(`${this.location} is in use by ${describeLockHolder(info)}.`);
      try {
        this.#finishKilledWrite(file.descriptor);
        writeLockInfo(info, runId, this.location);
      } catch (thrown) {
        file.release();
        throw thrown;
      }
      // The backup is the version from before the apply, and never one of its checkpoints.
      let isCheckpoint = false;
      const write = (state: State, asCheckpoint: boolean): Promise<void> =>
        attempt("Cannot write the state", () => {
          if (!isCheckpoint) this.#backUp(file.descriptor);
          isCheckpoint = asCheckpoint;
          this.#write(file.descriptor, state);
        });
      return {
        write: (state) => write(state, false),
        checkpoint: (state) => write(state, true),
        handOver: (id) => attempt("Cannot lock the state", () => writeLockInfo(info, id, this.location)),
        release: () =>
          attempt("Cannot unlock the state", () => {
            try {
              rmSync(info, { force: true });
            } finally {
              file.release();
            }
          }),
      };
    });
  }

  #backUp(descriptor: number): void {
    const previous = readIfPresent(this.#path);
    const backup = this.#backupPath();
    if (backup && previous?.length) writeDurably(backup, previous, fstatSync(descriptor).mode & 0o777);
  }

  #write(descriptor: number, state: State): void {
    // A stack that has been destroyed leaves nothing by which to tell whose state it is.
    const isEmptyStack = basename(this.#path) === STACK_STATE_FILE && !kindOfState(state);
    const bytes = Buffer.from(isEmptyStack ? writeStackFile(state) : writeStateFile(state, LANGUAGE_VERSION));
    if (statSync(this.#path, { throwIfNoEntry: false })?.ino !== fstatSync(descriptor).ino) {
      const detail = `${this.location} was removed or replaced while it was locked, so it was not written.`;
      throw new StateError([error("Cannot write the state", detail)]);
    }
    writeDurably(this.#beside("next"), bytes);
    overwrite(descriptor, bytes);
    rmSync(this.#beside("next"));
  }

  #backupPath(): string | undefined {
    if (typeof this.#backup !== "string") return this.#backup.path;
    if (this.#backup !== "dated") return this.#backup === "latest" ? `${this.#path}.backup` : undefined;
    // Edits can follow each other within a second, and none may replace another's backup.
    for (let seconds = Math.floor(Date.now() / 1000); ; seconds++) {
      const path = `${this.#path}.${seconds}.backup`;
      if (!existsSync(path)) return path;
    }
  }

  #finishKilledWrite(descriptor: number): void {
    const copy = readIfPresent(this.#beside("next"));
    if (!copy) return;
    try {
      this.#parse();
    } catch (thrown) {
      if (!(thrown instanceof StateError)) throw thrown;
      overwrite(descriptor, copy);
    }
    rmSync(this.#beside("next"));
  }

  #parse(): State {
    const bytes = readIfPresent(this.#path);
    return bytes ? parseStateFile(this.location, bytes) : EMPTY_STATE;
  }

  #beside(suffix: string): string {
    return join(dirname(this.#path), `.${basename(this.#path)}.${suffix}`);
  }
}

export function fileHolder({ path, backup }: SharedFile): StateHolder {
  return new LocalState(path, path, backup);
}
