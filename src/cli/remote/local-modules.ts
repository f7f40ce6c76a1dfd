import { readdirSync, readFileSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { decodeText } from "../../diagnostics/index.js";

const SOURCE_FILE = /^[^.].*\.((tf|tofu)(\.json)?|(tfcomponent|tfstack)\.(hcl|json))$/s;
/** A `source` with a local path, or else a string or a comment, which is passed over. */
const TOKEN = /(?:\bsource|"source")\s*[=:]\s*"(\.\.?(?:\/[^"\n]*)?)"|"(?:[^"\\\n]|\\.)*"|#.*|\/\/.*|\/\*[\s\S]*?\*\//g;

/**
 * The directories of a module and of all that it calls by local paths. Only the daemon parses, so this goes by a glance
 * at the text. What it cannot read or find, the daemon then reports.
 */
export function localModules(root: string): string[] {
  const found = new Set<string>();
  const visit = (directory: string, callers: readonly string[]): void => {
    const texts = found.has(directory) ? [] : sourceTexts(directory);
    if (texts.length === 0) return;
    const real = realpathSync(directory);
    if (callers.includes(real)) return;
    found.add(directory);
    for (const [, source] of texts.flatMap((text) => [...text.matchAll(TOKEN)])) {
      if (source) visit(join(directory, source), [...callers, real]);
    }
  };
  visit(root, []);
  return [...found];
}

function sourceTexts(directory: string): string[] {
  const attempt = <T>(read: () => T): T | [] => {
    try {
      return read();
    } catch {
      return [];
    }
  };
  return attempt(() => readdirSync(directory))
    .filter((name) => SOURCE_FILE.test(name))
    .flatMap((name) => attempt(() => decodeText(name, readFileSync(join(directory, name)), [])?.text ?? ""));
}
