import { onTestFinished } from "vitest";
import { bundled } from "../support/daemon.js";
import { Editor } from "../support/editor.mjs";

export const MODERN = {
  textDocument: {
    hover: { contentFormat: ["markdown"] },
    completion: { completionItem: { snippetSupport: true } },
    documentSymbol: { hierarchicalDocumentSymbolSupport: true },
  },
  workspace: { workspaceEdit: { documentChanges: true, changeAnnotationSupport: {} } },
};

/** An editor on a project, with these files open. */
export async function edit(project, names = ["main.tf"], capabilities = MODERN, options = undefined) {
  const editor = new Editor(bundled("cli.js"), project.directory, project.env);
  onTestFinished(() => void editor.child.kill("SIGKILL"));
  await editor.initialize(capabilities, options);
  for (const name of names) await editor.type(name);
  return editor;
}

function offsetOf(text, { line, character }) {
  return text.split("\n", line).reduce((offset, before) => offset + before.length + 1, character);
}

export const textIn = (text, { start, end }) => text.slice(offsetOf(text, start), offsetOf(text, end));

export function applied(text, edits) {
  const lastFirst = edits.toSorted((a, b) => offsetOf(text, b.range.start) - offsetOf(text, a.range.start));
  return lastFirst.reduce(
    (result, { range, newText }) =>
      result.slice(0, offsetOf(text, range.start)) + newText + result.slice(offsetOf(text, range.end)),
    text,
  );
}
