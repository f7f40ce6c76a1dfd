/** V8 collects all of a `replace`'s matches in one array, and ends the whole process if that gets too long. */
const MAX_MATCHES_AT_ONCE = 1 << 18;

/**
 * `text.replace(pattern, change)` for text of any length. The pattern is global, and never matches nothing. `check` sees
 * the result's length as it grows, and may throw.
 */
export function replaceEach(
  text: string,
  pattern: RegExp,
  change: (match: string) => string,
  check?: (length: number) => void,
): string {
  if (text.length <= MAX_MATCHES_AT_ONCE) return text.replace(pattern, change);
  let result = "";
  let pieces: string[] = [];
  let position = 0;
  for (const { 0: match, index } of text.matchAll(pattern)) {
    if (index > position) pieces.push(text.slice(position, index));
    position = index + match.length;
    if (pieces.push(change(match)) < MAX_MATCHES_AT_ONCE) continue;
    result += pieces.join("");
    pieces = [];
    check?.(result.length);
  }
  return result + pieces.join("") + text.slice(position);
}
