import type { ProviderSource } from "../addresses/index.js";
import type { Snapshot } from "../config/index.js";
import type { Plan, PlanMode } from "./plan.js";

/** A plan with all that showing and applying it need. */
export interface SavedPlan extends PlanOrigin {
  readonly plan: Plan;
  /** The configuration that was planned. Apply reads this, never the files as they are by then. */
  readonly snapshot: Snapshot;
}

/** What a plan was made with, and may only be applied with. */
interface PlanOrigin {
  /** The built-in provider has no entry. */
  readonly providers: ReadonlyMap<ProviderSource, ProviderBuild>;
  /** Where the state lives, in words that only its writer reads. */
  readonly stateLocation: string;
  readonly workspace: string;
  /** How many interrupted operations it warned of, if any. */
  readonly interruptions?: number | undefined;
}

export interface ProviderBuild {
  readonly version: string;
  /** Of the binary. */
  readonly hash: string;
}

/** What can be read from a saved plan without decoding its changes or its states. */
export interface PlanHeader extends PlanOrigin {
  readonly mode: PlanMode;
  readonly timestamp: string;
  /** Of the state that planning began from. */
  readonly lineage: string;
  readonly serial: number;
  readonly errored: boolean;
  readonly complete: boolean;
  readonly allowDeferral?: boolean | undefined;
  readonly applyable: boolean;
}

/** Bytes are not a whole, undamaged plan that this release can read. The message is for users. */
export class PlanFormatError extends Error {}
