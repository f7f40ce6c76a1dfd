import type { RunRecord } from "../../runs/index.js";
import type { ProviderCall } from "../jobs.js";

/** Hears what the daemon does. It gets names, ids, counts and times: never a value, a message or a variable. */
export interface Observer {
  /** `outcome` is the name of a gRPC status. */
  callEnded?(method: string, outcome: string, milliseconds: number): void;
  /** `traceparent` is the caller's, unchecked. */
  runStarted?(record: RunRecord, traceparent: string | undefined): void;
  runEnded?(record: RunRecord): void;
  /** This daemon has ended a run of a dead one. */
  runInterrupted?(record: RunRecord): void;
  /** `jobId` is the run's id, if they are a run's. */
  providersCalled?(jobId: string, calls: readonly ProviderCall[]): void;
  close?(): Promise<void>;
}
