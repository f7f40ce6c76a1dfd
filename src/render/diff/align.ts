/** An index before and an index after that are shown as one row. -1 stands for nothing on that side. */
export type Row = readonly [before: number, after: number];

/**
 * Lines up two lists, given as keys that are equal where the elements are. Lists of one length are compared place by
 * place, unless one only reorders the other. Otherwise common elements anchor the rest, and between two anchors a
 * removed and an added element share a row where `canMerge` says so.
 */
export function alignLists(
  before: readonly string[],
  after: readonly string[],
  canMerge: (beforeIndex: number, afterIndex: number) => boolean = () => false,
): Row[] {
  if (before.length === after.length && !isReordering(before, after)) return alignByIndex(before.length, after.length);
  const rows: Row[] = [];
  let [i, j] = [0, 0];
  const advanceTo = (anchor: string | undefined): void => {
    const isAdded = (): boolean => j < after.length && after[j] !== anchor;
    for (; i < before.length && before[i] !== anchor; i++) rows.push([i, isAdded() && canMerge(i, j) ? j++ : -1]);
    while (isAdded()) rows.push([-1, j++]);
  };
  for (const anchor of commonSubsequence(before, after)) {
    advanceTo(anchor);
    rows.push([i++, j++]);
  }
  advanceTo(undefined);
  return rows;
}

export function alignByIndex(beforeLength: number, afterLength: number): Row[] {
  const rows: Row[] = [];
  for (let i = 0; i < Math.max(beforeLength, afterLength); i++) {
    rows.push([i < beforeLength ? i : -1, i < afterLength ? i : -1]);
  }
  return rows;
}

/** The old elements, each beside its equal if it stays, and then the new ones. An undefined key equals nothing. */
export function alignSets(before: readonly string[], after: readonly (string | undefined)[]): Row[] {
  const places = placesByKey(after);
  const rows = before.map((key, i): Row => [i, places.get(key)?.pop() ?? -1]);
  const taken = new Set(rows.map(([, j]) => j));
  for (const j of after.keys()) if (!taken.has(j)) rows.push([-1, j]);
  return rows;
}

/** The indexes of each key, last first, so that `pop` takes them in order. */
function placesByKey<Key>(keys: readonly Key[]): Map<Key, number[]> {
  const places = new Map<Key, number[]>();
  for (const [index, key] of keys.entries()) {
    const known = places.get(key);
    if (known) known.push(index);
    else places.set(key, [index]);
  }
  for (const indexes of places.values()) indexes.reverse();
  return places;
}

function isReordering(before: readonly string[], after: readonly string[]): boolean {
  if (before.every((key, i) => key === after[i])) return false;
  const kept = new Set(after);
  return before.every((key) => kept.has(key));
}

/** The most cells that an exact comparison may fill. Beyond it the diff is still right, but may not be the shortest. */
const MAX_CELLS = 4_000_000;

function commonSubsequence(before: readonly string[], after: readonly string[]): string[] {
  const shorter = Math.min(before.length, after.length);
  let head = 0;
  while (head < shorter && before[head] === after[head]) head++;
  let tail = 0;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const left = before.slice(head, before.length - tail);
  const right = after.slice(head, after.length - tail);
  const middle = left.length * right.length <= MAX_CELLS ? exactCommon(left, right) : quickCommon(left, right);
  return before.slice(0, head).concat(middle, before.slice(before.length - tail));
}

/** A longest common subsequence. Among several, the choice is the one that Terraform's diffs show. */
function exactCommon(left: readonly string[], right: readonly string[]): string[] {
  if (left.length === 0 || right.length === 0) return [];
  const ids = new Map(right.map((key, j) => [key, j]));
  const [leftIds, rightIds] = [left.map((key) => ids.get(key) ?? -1), right.map((key) => ids.get(key) ?? -1)];
  const width = right.length + 1;
  const table = new Uint16Array((left.length + 1) * width);
  const longest = (i: number, j: number): number => table[i * width + j] ?? 0;
  for (let i = 1; i <= left.length; i++) {
    for (let j = 1; j <= right.length; j++) {
      table[i * width + j] =
        leftIds[i - 1] === rightIds[j - 1] ? longest(i - 1, j - 1) + 1 : Math.max(longest(i - 1, j), longest(i, j - 1));
    }
  }
  const common: string[] = [];
  for (let i = left.length, j = right.length; i > 0 && j > 0; ) {
    if (leftIds[i - 1] === rightIds[j - 1]) {
      common.push(left[--i] ?? "");
      j--;
    } else if (longest(i - 1, j) > longest(i, j - 1)) i--;
    else j--;
  }
  return common.reverse();
}

interface Chain {
  readonly key: string;
  readonly place: number;
  readonly previous: Chain | undefined;
}

/** Pairs each key's occurrences in order, and keeps the longest run of pairs that do not cross: O(n log n). */
function quickCommon(left: readonly string[], right: readonly string[]): string[] {
  const places = placesByKey(right);
  // For each length, the chain of that length that ends earliest in `right`.
  const best: Chain[] = [];
  for (const key of left) {
    const place = places.get(key)?.pop();
    if (place === undefined) continue;
    let [low, high] = [0, best.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((best[middle]?.place ?? 0) < place) low = middle + 1;
      else high = middle;
    }
    best[low] = { key, place, previous: best[low - 1] };
  }
  const common: string[] = [];
  for (let chain = best.at(-1); chain; chain = chain.previous) common.push(chain.key);
  return common.reverse();
}
