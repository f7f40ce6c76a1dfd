import { type Diagnostic, type Diagnostics, error, type Range, textAt } from "../diagnostics/index.js";
import type { ProviderSchemas } from "../schema/index.js";
import { MODES } from "./shapes/provider.js";
import { contentOf, touches } from "./sources/outline.js";
import type { Document, Sources } from "./sources/sources.js";
import type { SourceSymbol } from "./sources/symbols.js";
import { usesIn } from "./sources/uses.js";

/** Adds what can be told without a missing schema or module, and drops what only follows from a missing part. */
export function validateDraft(sources: Sources, schemas: ProviderSchemas, found: readonly Diagnostic[]): Diagnostics {
  const reported = new Set(found.map(({ range }) => range && keyOf(range)));
  const more = uncheckedReferences(sources, schemas).filter(({ range }) => !reported.has(range && keyOf(range)));
  const syntaxErrors = new Set(sources.documents.flatMap((document) => document.syntaxErrors));
  const lost = sources.documents.flatMap(lostRanges);
  const lostWords = new Set(lost.flatMap((range) => textAt(range).match(WORD) ?? []));
  return [...found, ...more].filter((diagnostic) => {
    const { range, summary } = diagnostic;
    if (!range || syntaxErrors.has(diagnostic)) return true;
    if (lost.some((each) => each.file === range.file && touches(each, range.start))) return false;
    if (callsMissingProvider(sources, schemas, range)) return false;
    return !summary.startsWith("Undeclared") || !lostWords.has(referredName(range));
  });
}

const WORD = /[\p{ID_Continue}-]+/gu;

function keyOf({ file, start }: Range): string {
  return `${file.name}:${start}`;
}

function referredName(range: Range): string {
  const [root, second = "", third = ""] = textAt(range).match(WORD) ?? [];
  return MODES.has(root ?? "") ? third : second;
}

/** The text whose declarations a syntax error has cost: what is in no block, and what an unclosed one has swallowed. */
function lostRanges({ file, content, syntaxErrors }: Document): Range[] {
  if (syntaxErrors.length === 0) return [];
  const lost: Range[] = [];
  let start = 0;
  const gapUpTo = (end: number): void => {
    const gap = { file, start, end };
    if (syntaxErrors.some(({ range }) => range && touches(gap, range.start))) lost.push(gap);
  };
  for (const block of content.blocks) {
    gapUpTo(block.range.start - 1);
    const swallowed = contentOf(block).blocks.find(({ range }) => file.text[range.start - 1] === "\n");
    if (swallowed) lost.push({ ...block.range, start: swallowed.range.start });
    start = block.range.end;
  }
  gapUpTo(file.text.length);
  return lost;
}

function callsMissingProvider(sources: Sources, schemas: ProviderSchemas, range: Range): boolean {
  const localName = /^provider::([^:]+)::/.exec(textAt(range))?.[1];
  const requirement =
    localName && sources.named(range.file.name)?.configuration.module.requiredProviders.get(localName);
  return requirement ? !schemas.has(requirement.source) : false;
}

/** The engine reads a block's arguments only if it has their schema, or the module that takes them. */
function uncheckedReferences({ documents, root }: Sources, schemas: ProviderSchemas): Diagnostics {
  if (root.stack) return [];
  const declared = new Set(
    documents.flatMap(({ configuration, symbols }) => symbols.map(({ name }) => `${configuration.directory} ${name}`)),
  );
  return documents.flatMap(({ file, configuration, symbols }) => {
    const { module, children, directory } = configuration;
    const isUnchecked = ({ kind, name, block }: SourceSymbol): boolean => {
      const source = module.resources.get(name)?.providerSource;
      return kind === "module" ? !children.has(block.labels[0] ?? "") : source !== undefined && !schemas.has(source);
    };
    // JSON cannot be read exactly without a schema.
    return (file.name.endsWith(".json") ? [] : symbols.filter(isUnchecked))
      .flatMap((symbol) => usesIn(symbol, configuration))
      .filter((use) => use.directory === directory && !declared.has(`${directory} ${use.name}`))
      .map(({ name, whole }) => error("Undeclared name", `This module has no ${name}.`, whole));
  });
}
