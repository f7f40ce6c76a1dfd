import type { Datum } from "./datum.js";

/** What happens to one part of a value. */
export type Edit = "keep" | "add" | "remove" | "change";

/** The difference between two values, with every decision made but those of layout. It holds nothing sensitive. */
export type Diff = PrimitiveDiff | ContainerDiff | BlockDiff | RetypedDiff | UnknownDiff | HiddenDiff;

interface Common {
  readonly edit: Edit;
  /** This part is why the object must be replaced. */
  readonly forces: boolean;
}

export interface PrimitiveDiff extends Common {
  readonly kind: "primitive";
  /** The schema makes this a string, though it may be null. */
  readonly isText: boolean;
  readonly before: Datum | undefined;
  readonly after: Datum | undefined;
}

/** The `nested` shapes are attributes whose parts have a schema of their own. */
export type Shape = "object" | "map" | "list" | "set" | "nested-object" | "nested-map" | "nested-list" | "nested-set";

export interface ContainerDiff extends Common {
  readonly kind: "container";
  readonly shape: Shape;
  readonly members: readonly Member[];
}

export interface Member {
  /** An attribute's name or a map's key. Undefined in a list or set. */
  readonly key: string | undefined;
  readonly diff: Diff;
}

export interface BlockDiff extends Common {
  readonly kind: "block";
  readonly attributes: readonly Member[];
  readonly groups: readonly BlockGroup[];
}

/** The nested blocks of one type. */
export interface BlockGroup {
  readonly type: string;
  readonly blocks: readonly Member[];
}

/** A value with no fixed type becomes another kind of value. */
interface RetypedDiff extends Common {
  readonly kind: "retyped";
  readonly before: Diff;
  readonly after: Diff;
}

interface UnknownDiff extends Common {
  readonly kind: "unknown";
  readonly before: Diff | undefined;
}

export interface HiddenDiff extends Common {
  readonly kind: "hidden";
  readonly what: "value" | "block" | "write-only" | "sensitive-write-only";
  /** Set if a part that exists before and after is sensitive on one side only. */
  readonly marking?: { readonly becomesSensitive: boolean; readonly sameValue: boolean } | undefined;
}

/** A container's edit: its own, unless a member's says something else. */
export function combinedEdit(own: Edit, members: Iterable<Member>): Edit {
  for (const { diff } of members) {
    if (diff.edit !== "keep" && diff.edit !== own) return "change";
  }
  return own;
}
