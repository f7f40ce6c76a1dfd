import {
  type Diagnostics,
  decodeText,
  error,
  hasErrors,
  type Range,
  type SourceFile,
} from "../../diagnostics/index.js";
import { type Attribute, type Body, nativeContent, parseJsonBody, parseNative } from "../../hcl/index.js";
import { isSecret } from "../blocks/variable.js";
import { conceal, discreet, movedTo } from "../conceal.js";
import type { Variable } from "../module.js";

export interface VariableFile {
  readonly attributes: ReadonlyMap<string, Attribute>;
  /** The file without its secrets. Any range that may be shown must point here, as one line can hold many values. */
  readonly shown: SourceFile;
}

export function parseVariableFile(
  path: string,
  content: Uint8Array,
  variables: ReadonlyMap<string, Variable>,
  diagnostics: Diagnostics,
): VariableFile | undefined {
  const file = decodeText(path, content, diagnostics);
  if (!file) return undefined;
  const found: Diagnostics = [];
  const body = path.endsWith(".json") ? parseJsonBody(file, found) : parseNative(file, found);
  const attributes = withoutDeclarations(body, found).justAttributes(found);

  // After a syntax error, nothing tells where a secret starts or ends.
  const secrets = [...variables.values()].filter(isSecret);
  const opaque = hasErrors(found) && secrets.some(({ name }) => file.text.includes(name));
  const hidden = opaque ? [{ start: 0, end: file.text.length }] : secretRanges(attributes, variables);
  const shown = conceal(file, hidden);
  for (const diagnostic of found) diagnostics.push((opaque ? discreet : movedTo)(diagnostic, shown));
  return { attributes, shown };
}

/** A value for a variable that is not declared counts too: it may be a secret under a misspelt name. */
function secretRanges(attributes: ReadonlyMap<string, Attribute>, variables: ReadonlyMap<string, Variable>): Range[] {
  return [...attributes.values()].flatMap(({ name, expression }) => {
    const variable = variables.get(name);
    return !variable || isSecret(variable) ? [expression.range] : [];
  });
}

function withoutDeclarations(body: Body, diagnostics: Diagnostics): Body {
  if (!nativeContent(body)) return body;
  const { blocks, rest } = body.partialContent({ blocks: [{ type: "variable", labels: ["name"] }] }, diagnostics);
  for (const { labels, typeRange } of blocks) {
    const detail = `This file only gives values, as in ${labels[0]} = .... Declare the variable in a .tf file.`;
    diagnostics.push(error("Declaration in a file of values", detail, typeRange));
  }
  return rest;
}
