// Templates trim Unicode's White_Space. JavaScript's own `trim` differs: it takes U+FEFF and leaves U+0085.
const SPACE = /\p{White_Space}/u;

export function trimStart(text: string): string {
  let start = 0;
  while (SPACE.test(text.charAt(start))) start++;
  return text.slice(start);
}

export function trimEnd(text: string): string {
  let end = text.length;
  while (SPACE.test(text.charAt(end - 1))) end--;
  return text.slice(0, end);
}
