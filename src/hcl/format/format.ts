import { type Diagnostics, hasErrors, type SourceFile } from "../../diagnostics/index.js";
import { parseNative } from "../native/parse.js";
import { layOut } from "./layout.js";
import { modernized } from "./modernize.js";

/**
 * The canonical form of a file of the native syntax: what `terraform fmt` settles on. Line breaks stay as they are.
 * Undefined if the file has a syntax error.
 */
export function formatNative(file: SourceFile, diagnostics: Diagnostics): string | undefined {
  // One rewrite can uncover another, as in "${"${a}"}". Each result is parsed, so none that is broken gets out.
  for (let { text } = file; ; ) {
    const found: Diagnostics = [];
    const content = parseNative({ name: file.name, text }, found);
    if (hasErrors(found)) {
      diagnostics.push(...found);
      return undefined;
    }
    const rewritten = modernized(text, content);
    if (rewritten === text) return layOut(text);
    text = rewritten;
  }
}
