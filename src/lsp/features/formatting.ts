import { Range, type TextEdit } from "vscode-languageserver";
import type { Question } from "../requests.js";

/** A file with a syntax error is left as it is, and so is JSON. */
export async function format({ document, filename, ask }: Question): Promise<TextEdit[]> {
  if (filename.endsWith(".json")) return [];
  const files = [{ name: filename, content: Buffer.from(document.text) }];
  const [file] = (await ask((client, _scope, options) => client.format({ files }, options))).files;
  return file?.changed ? editsBetween(document.text, Buffer.from(file.content).toString()) : [];
}

/** Formatting seldom adds or removes a line. Where it does not, untouched lines keep their cursors and marks. */
function editsBetween(before: string, after: string): TextEdit[] {
  const [old, wanted] = [before.split(/\r?\n/), after.split(/\r?\n/)];
  if (old.length !== wanted.length)
    return [{ range: Range.create(0, 0, old.length - 1, old.at(-1)?.length ?? 0), newText: after }];
  return old.flatMap((text, line) => {
    const newText = wanted[line] ?? text;
    return newText === text ? [] : { range: Range.create(line, 0, line, text.length), newText };
  });
}
