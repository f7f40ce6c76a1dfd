import { createHash } from "node:crypto";
import { join } from "node:path";
import type { State } from "../state/index.js";
import { JournalFile } from "./files/journal-file.js";
import { lockFile } from "./files/lock.js";
import { attempt, type StateHolder, StateLocked } from "./holder.js";

export interface ClientStateOptions {
  /** As the client sent it. */
  readonly state: State;
  readonly freshLineage: string;
  /** Where the daemon keeps the journals of such states. */
  readonly directory: string;
  readonly owner: string;
  /** Resolves once the client has been sent every patch that leads to this state, or rejects with a `StateError`. */
  readonly deliver: (state: State) => Promise<void>;
}

/** A state that a client keeps. Its lineage is all that the daemon knows it by, for its lock and its journal. */
export function clientHolder({ state, freshLineage, directory, owner, deliver }: ClientStateOptions): StateHolder {
  const identity = JSON.stringify([owner, state.lineage || freshLineage]);
  const stem = join(directory, createHash("sha256").update(identity).digest("hex"));
  return {
    location: "the client's state",
    freshLineage,
    followsPatches: true,
    journal: new JournalFile(`${stem}.journal`),
    read: async () => state,
    lock: () =>
      attempt("Cannot lock the state", () => {
        const file = lockFile(`${stem}.lock`);
        if (!file) throw new StateLocked("A state of the same lineage is in use by another run.");
        return { write: deliver, release: () => attempt("Cannot unlock the state", file.release) };
      }),
  };
}
