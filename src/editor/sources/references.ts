import type { Range } from "../../diagnostics/index.js";
import { touches } from "./outline.js";
import type { Place, Sources } from "./sources.js";
import type { SourceSymbol } from "./symbols.js";
import { type Use, usesInDocument } from "./uses.js";

/** A symbol as one place names it. */
type Mention = Pick<Use, "directory" | "name" | "range">;

export interface References {
  readonly mention: Mention;
  readonly declarations: readonly SourceSymbol[];
  readonly uses: readonly Use[];
}

export function findReferences(sources: Sources, place: Place): References | undefined {
  const mention = mentionAt(place);
  if (!mention) return undefined;
  const { directory, name } = mention;
  return { mention, declarations: sources.declarations(directory, name), uses: usesOf(sources, directory, name) };
}

export function usesOf(sources: Sources, directory: string, name: string): Use[] {
  const word = name.slice(name.lastIndexOf(".") + 1);
  return sources.documents
    .filter(({ file }) => file.text.includes(word))
    .flatMap(usesInDocument)
    .filter((use) => use.directory === directory && use.name === name);
}

/** Any part of a reference up to the name counts, such as the `var` of `var.zones`. */
function mentionAt({ document, offset }: Place): Mention | undefined {
  const declared = document.symbols.find(({ nameRange }) => touches(nameRange, offset));
  if (declared) return { directory: document.configuration.directory, name: declared.name, range: declared.nameRange };
  const uses = usesInDocument(document).filter(({ whole }) => touches(whole, offset));
  return uses.find(({ range }) => touches(range, offset)) ?? uses.sort((a, b) => size(a.whole) - size(b.whole))[0];
}

function size({ start, end }: Range): number {
  return end - start;
}
