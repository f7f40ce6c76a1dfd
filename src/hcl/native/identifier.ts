const IDENTIFIER = /[\p{ID_Start}_][\p{ID_Continue}-]*/uy;

export function isIdentifier(text: string): boolean {
  return text !== "" && identifierEnd(text, 0) === text.length;
}

/** Where the identifier at `start` ends: `start` itself if there is none. */
export function identifierEnd(text: string, start: number): number {
  IDENTIFIER.lastIndex = start;
  return IDENTIFIER.test(text) ? IDENTIFIER.lastIndex : start;
}
