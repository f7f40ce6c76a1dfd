import { type Configuration, sourceKind } from "../config/index.js";
import { type Range, textAt } from "../diagnostics/index.js";
import { isIdentifier } from "../hcl/index.js";
import { isLanguageArgument } from "./shapes/language.js";
import { findReferences, type References, usesOf } from "./sources/references.js";
import type { Place, Sources } from "./sources/sources.js";
import type { SourceSymbol } from "./sources/symbols.js";

interface Edit {
  readonly range: Range;
  readonly text: string;
}

export interface Renaming {
  readonly range: Range;
  readonly edits: readonly Edit[];
  readonly moved: Edit | undefined;
}

const RENAMEABLE = new Set(["variable", "local", "output", "resource", "data", "ephemeral", "module", "check"]);

/** A string says why it cannot be done. An empty name only asks whether it could. */
export function rename(sources: Sources, place: Place | undefined, newName: string): Renaming | string {
  const found = place && findReferences(sources, place);
  const symbol = found?.declarations[0];
  if (!found || !symbol || !RENAMEABLE.has(symbol.kind)) return "There is no declared name here that can be renamed.";
  const { range, directory } = found.mention;
  const obstacle = obstacleTo(sources, found);
  if (obstacle) return obstacle;
  if (newName === "" || newName === textAt(range)) return { range, edits: [], moved: undefined };

  const renamed = symbol.name.slice(0, symbol.name.lastIndexOf(".") + 1) + newName;
  if (!isIdentifier(newName)) return "A name starts with a letter or _, and goes on with letters, digits, _ and -.";
  if (symbol.kind === "variable" && isReserved(newName)) return `A variable cannot be called "${newName}".`;
  if (sources.declarations(directory, renamed).length > 0) return `This module already has ${renamed}.`;
  if (usesOf(sources, directory, renamed).some(({ historic }) => historic)) {
    return `A moved or removed block still names ${renamed}. Take that block out first.`;
  }
  // Earlier moves stay as they are, and the new one continues their chain.
  const ranges = [
    ...found.declarations.map(({ nameRange }) => nameRange),
    ...found.uses.flatMap((use) => (use.historic ? [] : use.range)),
  ];
  const moved = movedBlock(found.declarations, renamed);
  return { range, edits: ranges.map((each) => ({ range: each, text: newName })), moved };
}

function obstacleTo({ root, documents }: Sources, { mention }: References): string | undefined {
  if (root.stack) return "Renaming is not supported in a stack.";
  const own = ownDirectories(root);
  if (!own.has(mention.directory)) return `${mention.name} belongs to an installed module.`;
  const word = textAt(mention.range);
  const broken = documents.find(
    ({ file, syntaxErrors, configuration }) =>
      syntaxErrors.length > 0 && own.has(configuration.directory) && file.text.includes(word),
  );
  return broken && `${broken.file.name} has a syntax error, which may hide a reference. Mend it first.`;
}

/** Those that only local paths lead to. */
function ownDirectories({ directory, module, children }: Configuration, found: Set<string> = new Set()): Set<string> {
  if (found.has(directory)) return found;
  found.add(directory);
  for (const [name, child] of children) {
    if (sourceKind(module.calls.get(name)?.source ?? "") === "local") ownDirectories(child, found);
  }
  return found;
}

function isReserved(name: string): boolean {
  return isLanguageArgument("module", name) || ["lifecycle", "locals", "provider", "_"].includes(name);
}

/** On the line after the block. An override file cannot hold one, and none is written in JSON. */
function movedBlock(declarations: readonly SourceSymbol[], renamed: string): Edit | undefined {
  const symbol = declarations.find(({ range }) => !/\.json$|(^|[/_])override\.\w+$/.test(range.file.name));
  if (symbol?.kind !== "resource" && symbol?.kind !== "module") return undefined;
  const { file, end } = symbol.range;
  const comment = /^[ \t]*(#|\/\/)[^\r\n]*/.exec(file.text.slice(end))?.[0] ?? "";
  const at = end + comment.length;
  const lines = ["", "", "moved {", `  from = ${symbol.name}`, `  to   = ${renamed}`, "}"];
  return { range: { file, start: at, end: at }, text: lines.join(file.text.includes("\r\n") ? "\r\n" : "\n") };
}
