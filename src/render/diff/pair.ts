import { compareText, SENSITIVE } from "../../values/index.js";
import { type Datum, elementsOf, entriesOf, isBlank } from "./datum.js";
import { type PathTree, WHOLE } from "./path-tree.js";
import type { Edit } from "./tree.js";

/** One place in a value, before and after. An absent side differs from one that holds null. */
export interface Pair {
  readonly before: Datum | undefined;
  readonly after: Datum | undefined;
  readonly wasSensitive: boolean;
  readonly isSensitive: boolean;
  /** The paths from here that force a replacement. */
  readonly forcing: PathTree | undefined;
  /** The paths from here whose changes are worth showing. */
  readonly relevant: PathTree;
  /** A schema names this place, so that null here means that it is not set. */
  readonly named: boolean;
  /** An empty string counts as null here: see `legacy.ts`. */
  readonly emptyIsNull: boolean;
  /** Set inside a part that is hidden whole, where only the overall edit is wanted. */
  readonly ignoreMarks: boolean;
}

type Context = Pick<Pair, "forcing" | "relevant" | "emptyIsNull" | "ignoreMarks">;

export function pairOf(before: Datum | undefined, after: Datum | undefined, context: Partial<Context> = {}): Pair {
  const { forcing, relevant = WHOLE, emptyIsNull = true, ignoreMarks = false } = context;
  const wasSensitive = !ignoreMarks && hasMark(before);
  const isSensitive = !ignoreMarks && hasMark(after);
  return { before, after, wasSensitive, isSensitive, forcing, relevant, named: false, emptyIsNull, ignoreMarks };
}

function hasMark(datum: Datum | undefined): boolean {
  return datum !== undefined && (datum.marks & SENSITIVE) !== 0;
}

/** The pair one step down. Where a change there is not relevant, the place is shown as it was. */
function step(
  parent: Pair,
  key: string,
  before: Datum | undefined,
  after: Datum | undefined,
  emptyIsNull: boolean,
): Pair {
  const relevant = parent.relevant.ends ? WHOLE : parent.relevant.next.get(key);
  const forcing = parent.forcing?.next.get(key);
  return pairOf(before, relevant ? after : before, { forcing, relevant, emptyIsNull, ignoreMarks: parent.ignoreMarks });
}

export function entryPair(parent: Pair, key: string): Pair {
  return step(parent, key, entriesOf(parent.before).get(key), entriesOf(parent.after).get(key), parent.emptyIsNull);
}

/** An index of -1 stands for no element on that side. */
export function elementPair(parent: Pair, beforeIndex: number, afterIndex: number): Pair {
  const before = beforeIndex < 0 ? undefined : elementsOf(parent.before)[beforeIndex];
  const after = afterIndex < 0 ? undefined : elementsOf(parent.after)[afterIndex];
  return step(parent, String(before ? beforeIndex : afterIndex), before, after, true);
}

/** The keys of either side, in order. */
export function keysOf({ before, after }: Pair): string[] {
  const old = entriesOf(before);
  const added = [...entriesOf(after).keys()].filter((key) => !old.has(key));
  if (old.size === 0) return added;
  return added.length === 0 ? [...old.keys()] : [...old.keys(), ...added].sort(compareText);
}

/** The pair as the value of an attribute or output. */
export function named(pair: Pair): Pair {
  const { before, after } = pair;
  return {
    ...pair,
    named: true,
    before: before?.kind === "null" ? undefined : before,
    after: after?.kind === "null" ? undefined : after,
  };
}

export function isUnset({ before, after }: Pair): boolean {
  return isBlank(before) && isBlank(after) && after?.kind !== "unknown";
}

export function forcesHere(pair: Pair): boolean {
  return pair.forcing?.ends ?? false;
}

/** What happens to a container, before its members are looked at. */
export function containerEdit({ before, after }: Pair): Edit {
  if (isBlank(before) === isBlank(after)) return "keep";
  return isBlank(before) ? "add" : "remove";
}
