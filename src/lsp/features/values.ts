import type { ClientCapabilities, Hover, HoverParams, InlayHint, InlayHintParams } from "vscode-languageserver";
import { cursorAt, rangeOf } from "../positions.js";
import type { Question } from "../requests.js";

export async function hover(
  { root, filename, ask }: Question,
  { position }: HoverParams,
  editor: ClientCapabilities,
): Promise<Hover | null> {
  const { range, title, detail, description, valueText, instance } = await ask((client, scope, options) =>
    client.describe({ ...scope, cursor: cursorAt(filename, position), basis: root.basis }, options),
  );
  if (!range) return null;
  const markdown = editor.textDocument?.hover?.contentFormat?.includes("markdown") === true;
  const [prose, code] = markdown ? [escaped, fenced] : [String, String];
  const parts = [
    title && code(detail ? `${title}: ${detail}` : title),
    valueText && code(valueText),
    valueText && instance && prose(`In ${instance}${root.plan?.succeeded ? ", as planned" : ""}.`),
    prose(description),
  ];
  const value = parts.filter(Boolean).join("\n\n");
  return { range: rangeOf(range), contents: { kind: markdown ? "markdown" : "plaintext", value } };
}

export async function inlayHints({ root, filename, ask }: Question, { range }: InlayHintParams): Promise<InlayHint[]> {
  const lines = { startLine: range.start.line + 1, endLine: range.end.line + 1 };
  const { hints } = await ask((client, scope, options) =>
    client.listValueHints({ ...scope, filename, ...lines, basis: root.basis }, options),
  );
  return hints.map((hint) => ({ position: rangeOf(hint.range).end, label: `= ${hint.text}`, paddingLeft: true }));
}

/** Only what could be markup is escaped, since some editors show the backslashes. */
function escaped(text: string): string {
  return text.replace(/[\\`*[\]<>&|~#]|(?<![a-z\d])_|_(?![a-z\d])|(?<=^\s*)[-+=]|(?<=^\s*\d+)[.)]/gim, "\\$&");
}

function fenced(text: string): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = "`".repeat(longest + 1);
  return `${fence}terraform\n${text}\n${fence}`;
}
