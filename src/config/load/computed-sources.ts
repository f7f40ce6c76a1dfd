import { type Diagnostics, error, hasErrors } from "../../diagnostics/index.js";
import { type Expression, evaluate, literal, type Scope } from "../../hcl/index.js";
import { ConversionError, convert, DYNAMIC_NULL, STRING, stringValue } from "../../values/index.js";
import { readFile } from "../read-tree.js";
import type { SourceTree } from "../source-tree.js";

/** Where a snapshot records them, as a JSON object whose keys are like `module.a.source`. */
const SNAPSHOT_PATH = ".terraform/modules/computed-sources.json";

/**
 * The module sources and versions that were computed. A snapshot keeps the results, so that loading it gives the same
 * modules without the variables or the files that decided them.
 */
export class ComputedSources {
  readonly #tree: SourceTree;
  readonly #results = new Map<string, string | null>();
  #recorded: ReadonlyMap<string, unknown> | undefined;

  constructor(tree: SourceTree) {
    this.#tree = tree;
  }

  /** The expression's value as a literal. */
  settle(key: string, expression: Expression, scope: Scope, diagnostics: Diagnostics): Expression | undefined {
    this.#recorded ??= decodeRecorded(readFile(this.#tree, SNAPSHOT_PATH, diagnostics));
    const recorded = this.#recorded.get(key);
    const text = typeof recorded === "string" || recorded === null ? recorded : compute(expression, scope, diagnostics);
    if (text === undefined) return undefined;
    this.#results.set(key, text);
    return literal(text === null ? DYNAMIC_NULL : stringValue(text), expression.range);
  }

  addTo(snapshot: Map<string, Uint8Array>): void {
    if (this.#results.size === 0) return;
    snapshot.set(SNAPSHOT_PATH, new TextEncoder().encode(JSON.stringify(Object.fromEntries(this.#results))));
  }
}

function compute(expression: Expression, scope: Scope, diagnostics: Diagnostics): string | null | undefined {
  const before = diagnostics.length;
  const value = convert(evaluate(expression, scope, diagnostics), STRING);
  if (hasErrors(diagnostics.slice(before))) return undefined;
  if (!(value instanceof ConversionError) && !value.marks) {
    if (value.kind === "string") return value.value;
    if (value.kind === "null") return null;
  }
  const detail = "A module's source and version must be strings that are known before planning, and are not sensitive.";
  diagnostics.push(error("Unusable module source", detail, expression.range));
  return undefined;
}

function decodeRecorded(bytes: Uint8Array | undefined): Map<string, unknown> {
  try {
    return new Map(bytes && Object.entries(JSON.parse(new TextDecoder().decode(bytes))));
  } catch {
    return new Map();
  }
}
