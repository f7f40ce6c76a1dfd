import { type LoadOptions, loadConfiguration, treeOf } from "../../src/config/index.js";
import { type Diagnostic, type Diagnostics, positionAt } from "../../src/diagnostics/index.js";

/** Contents by path. A string alone is `main.tf`. */
export type Files = string | Record<string, string | Uint8Array>;

export function inlineTree(files: Files) {
  const entries = Object.entries(typeof files === "string" ? { "main.tf": files } : files);
  const encoder = new TextEncoder();
  return treeOf(new Map(entries.map(([path, text]) => [path, typeof text === "string" ? encoder.encode(text) : text])));
}

export function loadFiles(files: Files, options?: LoadOptions) {
  const diagnostics: Diagnostics = [];
  return { ...loadConfiguration(inlineTree(files), diagnostics, options), diagnostics };
}

/** A configuration that must load without errors. */
export function configurationOf(files: Files, options?: LoadOptions) {
  const { configuration, diagnostics } = loadFiles(files, options);
  const problem = diagnostics.find(({ severity }) => severity === "error");
  if (problem) throw new Error(`${placeOf(problem)}: ${problem.summary}: ${problem.detail}`);
  return configuration;
}

/** Such as `error main.tf:3`. */
export function placeOf({ severity, range }: Diagnostic) {
  return range ? `${severity} ${range.file.name}:${positionAt(range.file, range.start).line}` : severity;
}
