import { quoteString } from "../values/index.js";

/** A sentence to append to a detail, naming the candidate that `given` is most likely a slip for; or nothing. */
export function didYouMean(given: string, candidates: Iterable<string>): string {
  const typed = given.toLowerCase();
  let best: string | undefined;
  // In a short name, two slips would leave too little of it to go by.
  let allowed = Math.min(2, Math.floor(given.length / 2));
  for (const candidate of candidates) {
    if (candidate === given) continue;
    const slips = countSlips(typed, candidate.toLowerCase(), allowed);
    if (slips <= allowed) {
      best = candidate;
      allowed = slips - 1;
    }
  }
  return best === undefined ? "" : ` Did you mean ${quoteString(best)}?`;
}

/** The fewest insertions, deletions, replacements and swaps that turn one text into the other; Infinity past `limit`. */
function countSlips(a: string, b: string, limit: number): number {
  if (Math.abs(a.length - b.length) > limit) return Number.POSITIVE_INFINITY;
  if (a === b) return 0;
  let at = 0;
  while (a[at] === b[at]) at++;
  const after = (skipA: number, skipB: number): number =>
    1 + countSlips(a.slice(at + skipA), b.slice(at + skipB), limit - 1);
  const isSwap = a[at] === b[at + 1] && a[at + 1] === b[at];
  return Math.min(after(1, 1), after(1, 0), after(0, 1), isSwap ? after(2, 2) : Number.POSITIVE_INFINITY);
}
