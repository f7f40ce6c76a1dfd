import { alignByIndex, alignLists, alignSets, type Row } from "./align.js";
import { type Datum, elementsOf, fingerprint } from "./datum.js";
import { elementPair, entryPair, keysOf, type Pair } from "./pair.js";
import { NOTHING_INSIDE, WHOLE } from "./path-tree.js";
import type { Diff, Member } from "./tree.js";

/** How two values are compared at one place, given what the schema says of it. */
export type Differ = (pair: Pair) => Diff;

export function membersByKey(pair: Pair, differ: Differ): Member[] {
  return keysOf(pair).map((key) => ({ key, diff: differ(entryPair(pair, key)) }));
}

export function membersByIndex(pair: Pair, differ: Differ): Member[] {
  return membersOf(pair, alignByIndex(elementsOf(pair.before).length, elementsOf(pair.after).length), differ);
}

/** For a list whose elements may shift. An object that takes another's place is shown as an edit of it. */
export function membersInSequence(pair: Pair, differ: Differ, isObject: (element: Datum) => boolean): Member[] {
  const [before, after] = [elementsOf(pair.before), elementsOf(pair.after)];
  const merges = (element: Datum | undefined): boolean => element !== undefined && isObject(element);
  const rows = isOneSided(pair)
    ? alignByIndex(before.length, after.length)
    : alignLists(before.map(fingerprint), after.map(fingerprint), (i, j) => merges(before[i]) && merges(after[j]));
  return membersOf(pair, rows, differ);
}

/** For a set, whose elements are added or removed but never edited. */
export function membersByContent(pair: Pair, differ: Differ): Member[] {
  const [before, after] = [elementsOf(pair.before), elementsOf(pair.after)];
  const keyIfKnown = (element: Datum): string | undefined =>
    element.kind === "unknown" ? undefined : fingerprint(element);
  const rows = isOneSided(pair)
    ? alignByIndex(before.length, after.length)
    : alignSets(before.map(fingerprint), after.map(keyIfKnown));
  return membersOf(allRelevant(pair), rows, differ);
}

function membersOf(pair: Pair, rows: readonly Row[], differ: Differ): Member[] {
  return rows.map(([i, j]) => ({ key: undefined, diff: differ(elementPair(pair, i, j)) }));
}

/** True where there is nothing to line up. */
function isOneSided({ before, after }: Pair): boolean {
  return before === after || elementsOf(before).length === 0 || elementsOf(after).length === 0;
}

/** An index says little once elements can shift, so if one element is relevant, all are. */
export function allRelevant(pair: Pair): Pair {
  return pair.relevant.ends ? pair : { ...pair, relevant: WHOLE };
}

/** Every element that comes, goes or changes is shown, but what is inside each is still filtered by its index. */
export function everyIndexRelevant(pair: Pair): Pair {
  if (pair.relevant.ends) return pair;
  const next = new Map(pair.relevant.next);
  const length = Math.max(elementsOf(pair.before).length, elementsOf(pair.after).length);
  for (let i = 0; i < length; i++) if (!next.has(String(i))) next.set(String(i), NOTHING_INSIDE);
  return { ...pair, relevant: { ends: false, next } };
}

/** Moves the note that a collection forces a replacement onto its members. */
export function allForcing(members: readonly Member[]): Member[] {
  return members.map(({ key, diff }) => ({ key, diff: { ...diff, forces: true } }));
}
