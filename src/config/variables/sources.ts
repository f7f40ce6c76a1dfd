import { type Diagnostics, error } from "../../diagnostics/index.js";
import type { Value } from "../../values/index.js";
import { listFiles, requireFile } from "../read-tree.js";
import type { SourceTree } from "../source-tree.js";

/** Gives values to root variables. All but `value` are plain data, which a remote caller or another thread can send. */
export type VariableSource =
  /** `TF_VAR_name`. */
  | { readonly kind: "environment"; readonly name: string; readonly text: string }
  /** `-var name=text`. Like the environment's, the text is an expression unless the variable's type is primitive. */
  | { readonly kind: "text"; readonly name: string; readonly text: string }
  /** Any JSON value, with exact numbers. Its strings are never templates. */
  | { readonly kind: "json"; readonly name: string; readonly json: string }
  | { readonly kind: "value"; readonly name: string; readonly value: Value }
  /** A file of values, in the JSON syntax if its path ends in `.json`. An automatic one was found, not asked for. */
  | { readonly kind: "file"; readonly path: string; readonly content: Uint8Array; readonly automatic?: boolean };

const ENVIRONMENT_PREFIX = "TF_VAR_";

/** The sources that count without being asked for, weakest first. Those that a caller gives go after them. */
export function ambientVariableSources(
  tree: SourceTree,
  environment: Readonly<Record<string, string | undefined>>,
  diagnostics: Diagnostics,
): VariableSource[] {
  const sources: VariableSource[] = [];
  for (const [key, text] of Object.entries(environment)) {
    if (!key.startsWith(ENVIRONMENT_PREFIX) || text === undefined) continue;
    sources.push({ kind: "environment", name: key.slice(ENVIRONMENT_PREFIX.length), text });
  }
  const names = listFiles(tree, ".", diagnostics) ?? [];
  for (const pattern of [/^terraform\.tfvars(\.json)?$/, /\.auto\.tfvars(\.json)?$/]) {
    for (const path of names.filter((name) => pattern.test(name))) {
      const content = requireFile(tree, path, diagnostics);
      if (content) sources.push({ kind: "file", path, content, automatic: true });
    }
  }
  return sources;
}

/** What `-var-file` names. */
export function readVariableFile(tree: SourceTree, path: string, diagnostics: Diagnostics): VariableSource | undefined {
  const content = requireFile(tree, path, diagnostics);
  return content && { kind: "file", path, content };
}

/** What follows `-var`. */
export function parseVariableArgument(argument: string, diagnostics: Diagnostics): VariableSource | undefined {
  const [, name, text] = /^([^=\s]+)=(.*)$/s.exec(argument) ?? [];
  if (name !== undefined && text !== undefined) return { kind: "text", name, text };
  // The argument is not quoted back, since it may be a secret that has lost its name.
  diagnostics.push(error("Malformed -var", 'Write -var NAME=VALUE, with no space before the "=".'));
  return undefined;
}
