import {
  type ClientCapabilities,
  type CompletionItem,
  CompletionItemKind,
  type CompletionParams,
  InsertTextFormat,
} from "vscode-languageserver";
import { type Candidate, CandidateKind } from "../../client/index.js";
import { cursorAt, rangeOf } from "../positions.js";
import type { Question } from "../requests.js";

const KINDS: Partial<Record<CandidateKind, CompletionItemKind>> = {
  [CandidateKind.BLOCK]: CompletionItemKind.Struct,
  [CandidateKind.ARGUMENT]: CompletionItemKind.Property,
  [CandidateKind.LABEL]: CompletionItemKind.Class,
  [CandidateKind.REFERENCE]: CompletionItemKind.Variable,
  [CandidateKind.FUNCTION]: CompletionItemKind.Function,
};

export async function complete(
  { document, filename, ask }: Question,
  { position }: CompletionParams,
  editor: ClientCapabilities,
): Promise<CompletionItem[]> {
  const found = await ask((client, scope, options) =>
    client.complete({ ...scope, cursor: cursorAt(filename, position) }, options),
  );
  const range = found.range ? rangeOf(found.range) : { start: position, end: position };
  const rest = document.text.split("\n")[range.end.line]?.slice(range.end.character).trim() ?? "";
  const snippets = editor.textDocument?.completion?.completionItem?.snippetSupport === true;
  return found.candidates.map((candidate) => {
    const { label, kind, detail, description, required } = candidate;
    const snippet = snippets ? snippetOf(candidate, rest) : undefined;
    return {
      label,
      kind: KINDS[kind] ?? CompletionItemKind.Text,
      sortText: `${required ? 0 : 1}${label}`,
      textEdit: { range, newText: snippet ?? label },
      insertTextFormat: snippet ? InsertTextFormat.Snippet : InsertTextFormat.PlainText,
      ...(detail && { detail }),
      ...(description && { documentation: description }),
    };
  });
}

/** The name with what must follow it, unless the rest of the line has that already. */
function snippetOf({ label, kind, blockLabels }: Candidate, rest: string): string | undefined {
  const name = label.replace(/[\\$}]/g, "\\$&");
  if (kind === CandidateKind.FUNCTION) return rest.startsWith("(") ? undefined : `${name}($0)`;
  if (rest !== "") return undefined;
  if (kind === CandidateKind.ARGUMENT) return `${name} = $0`;
  if (kind !== CandidateKind.BLOCK) return undefined;
  return `${name}${blockLabels.map((text, index) => ` "\${${index + 1}:${text}}"`).join("")} {\n\t$0\n}`;
}
