import type { Token } from "../../hcl/index.js";

/** The reference before a final dot. */
export interface TypedReference {
  /** Its names, without keys and splats. */
  readonly names: readonly string[];
  /** Without the dot. */
  readonly text: string;
}

/** Undefined if the dot follows something else, such as a call. */
export function typedReference(text: string, item: readonly Token[]): TypedReference | undefined {
  const names: string[] = [];
  let depth = 0;
  for (let index = item.length - 2; index >= 0; index--) {
    const token = item[index];
    if (token?.kind === "]") depth++;
    else if (depth > 0) depth -= token?.kind === "[" ? 1 : 0;
    else if (token?.kind === "identifier") {
      names.unshift(text.slice(token.start, token.end));
      if (item[index - 1]?.kind !== ".") return { names, text: text.slice(token.start, item.at(-1)?.start) };
    } else if (token?.kind !== "." && item[index - 1]?.kind !== ".") break;
  }
  return undefined;
}

/** The variables of the `for` expressions that have begun in an argument. */
export function loopVariables(text: string, item: readonly Token[]): string[] {
  const words = item.map(({ start, end }) => text.slice(start, end));
  return words.flatMap((word, index) => {
    if (word !== "for") return [];
    const [first = "", second, third = ""] = words.slice(index + 1, index + 4);
    return second === "in" ? [first] : second === "," ? [first, third] : [];
  });
}
