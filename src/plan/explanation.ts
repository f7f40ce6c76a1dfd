import type { Range } from "../diagnostics/index.js";

/** Why some changes are planned. Causes name each other by index, so one that many share is there once. */
export interface Explanation {
  /** The causes that stand for the changes that were asked about. */
  readonly roots: readonly number[];
  readonly causes: readonly Cause[];
  /** More instances matched than there are roots. */
  readonly truncated: boolean;
}

export interface Cause extends Statement {
  readonly because: readonly number[];
  /** It has more causes than are listed. */
  readonly truncated: boolean;
}

export interface Statement {
  readonly kind: CauseKind;
  /** The instance, attribute or named value that it speaks of. */
  readonly subject: string;
  /** Reads on from "because". It never holds a sensitive value. */
  readonly sentence: string;
  readonly range: Range | undefined;
}

/** The `CauseKind` of the API says what each means. */
export type CauseKind =
  | "change"
  | "forces_replacement"
  | "attribute"
  | "unknown"
  | "local"
  | "module_input"
  | "module_output"
  | "repetition"
  | "variable"
  | "literal"
  | "drift"
  | "data_source"
  | "function"
  | "context"
  | "provider"
  | "tainted"
  | "requested"
  | "trigger"
  | "moved"
  | "imported"
  | "declared"
  | "undeclared"
  | "deposed"
  | "dependency"
  | "deferred";
