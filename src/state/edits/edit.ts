import type { StateChange } from "../journal.js";

/** What an edit would do to a state. Each edit is a pure function, which gives undefined after reporting an error. */
export interface Edit {
  /** In order. */
  readonly changes: readonly StateChange[];
  /** What it selected, in the order that users are told of it. */
  readonly subjects: readonly EditSubject[];
}

export interface EditSubject {
  /** An instance, a resource or a module instance. */
  readonly address: string;
  readonly movedTo?: string | undefined;
}

export const NO_EDIT: Edit = { changes: [], subjects: [] };
