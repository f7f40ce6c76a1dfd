import type { State } from "../state/index.js";
import type { StateHolder } from "./holder.js";
import { Guard } from "./stored/guard.js";
import { inStore } from "./stored/layout.js";
import type { StoreUser } from "./stored/lock.js";

export interface ClientStateOptions {
  /** As the client sent it. */
  readonly state: State;
  readonly freshLineage: string;
  readonly owner: string;
  readonly user: StoreUser;
  /** Resolves once the client has been sent every patch that leads to this state, or rejects with a `StateError`. */
  readonly deliver: (state: State) => Promise<void>;
}

/** A state that a client keeps. Its lineage is all that the daemon knows it by, for its lock and its journal. */
export function clientHolder({ state, freshLineage, owner, user, deliver }: ClientStateOptions): StateHolder {
  const guard = Guard.of(user, "client", [owner, state.lineage || freshLineage], "the client's state of this lineage");
  return {
    location: "the client's state",
    freshLineage,
    followsPatches: true,
    journal: guard.journal,
    read: async () => state,
    async lock(_runId, purpose) {
      const lock = await guard.lock(purpose);
      return { write: deliver, release: () => inStore("Cannot unlock the state", () => lock.releaseAndRemove()) };
    },
  };
}
