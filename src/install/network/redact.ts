/** Text in which no URL has a user, a password or a query, since any of them can be a secret. */
export function redact(text: string): string {
  return text.replace(/(?<=:\/\/)[^/\s]*@/g, "").replace(/(?<=[^\s?])\?[\w%.-]+=[^\s'"]*/g, "");
}

/** A URL as an error may show it. */
export function shown({ protocol, host, pathname }: URL): string {
  return `${protocol}//${host}${pathname}`;
}
