import {
  type ClientCapabilities,
  type DocumentSymbol,
  type Location,
  type ReferenceParams,
  type SymbolInformation,
  SymbolKind,
  type TextDocumentPositionParams,
} from "vscode-languageserver";
import type { FindReferencesResponse, SourceSymbol } from "../../client/index.js";
import { cursorAt, rangeOf } from "../positions.js";
import type { Question } from "../requests.js";
import type { RootModule } from "../workspace/root-module.js";

const KINDS = new Map<string, SymbolKind>([
  ["variable", SymbolKind.Variable],
  ["local", SymbolKind.Constant],
  ["output", SymbolKind.Property],
  ["module", SymbolKind.Module],
  ["provider", SymbolKind.Package],
  ["resource", SymbolKind.Class],
  ["data", SymbolKind.Interface],
]);

export async function definition(question: Question, params: TextDocumentPositionParams): Promise<Location[]> {
  return question.root.locations((await find(question, params)).declarations);
}

export async function references(question: Question, params: ReferenceParams): Promise<Location[]> {
  const found = await find(question, params);
  return question.root.locations([
    ...(params.context.includeDeclaration ? found.declarations : []),
    ...found.references,
  ]);
}

export async function documentSymbols(
  { root, filename, ask }: Question,
  editor: ClientCapabilities,
): Promise<DocumentSymbol[] | SymbolInformation[]> {
  const { symbols } = await ask((client, scope, options) => client.listSymbols({ ...scope, filename }, options));
  if (!editor.textDocument?.documentSymbol?.hierarchicalDocumentSymbolSupport) return located(root, symbols);
  return symbols.map((symbol) => ({
    name: symbol.name,
    detail: symbol.kind,
    kind: kindOf(symbol),
    range: rangeOf(symbol.range),
    selectionRange: rangeOf(symbol.nameRange ?? symbol.range),
  }));
}

export async function workspaceSymbols(
  roots: Iterable<RootModule>,
  query: string,
  signal: AbortSignal,
): Promise<SymbolInformation[]> {
  const distinct = new Map<string, SymbolInformation>();
  for (const root of roots) {
    const { symbols } = await root.ask((client, scope) => client.listSymbols(scope, { signal }), signal);
    const matching = symbols.filter(({ name }) => name.toLowerCase().includes(query.toLowerCase()));
    for (const symbol of located(root, matching)) distinct.set(JSON.stringify(symbol), symbol);
  }
  return [...distinct.values()];
}

function find({ filename, ask }: Question, { position }: TextDocumentPositionParams): Promise<FindReferencesResponse> {
  return ask((client, scope, options) =>
    client.findReferences({ ...scope, cursor: cursorAt(filename, position) }, options),
  );
}

function located(root: RootModule, symbols: readonly SourceSymbol[]): SymbolInformation[] {
  return symbols.flatMap((symbol) =>
    root.locations([symbol.range]).map((location) => ({ name: symbol.name, kind: kindOf(symbol), location })),
  );
}

function kindOf({ kind }: SourceSymbol): SymbolKind {
  return KINDS.get(kind) ?? SymbolKind.Struct;
}
