import {
  type Diagnostic,
  type Diagnostics,
  didYouMean,
  positionAt,
  type Range,
  type SourceFile,
} from "../../diagnostics/index.js";
import {
  evaluate,
  FunctionError,
  type FunctionTable,
  isIdentifier,
  parseTemplate,
  type Scope,
  traversalsOf,
} from "../../hcl/index.js";
import { quoteString, unmarkedDeep, type Value } from "../../values/index.js";
import { entriesOf } from "../define.js";
import { cachedByText } from "../text-cache.js";

const parsed = cachedByText((text) => {
  const diagnostics: Diagnostics = [];
  const expression = parseTemplate({ name: "", text: text.replace(/^\ufeff/, "") }, diagnostics);
  return { expression, mistake: firstError(diagnostics) };
});

/** The template sees the variables without their marks, so errors then say no more than what failed, and where. */
export function renderTemplate(file: SourceFile, given: Value, functions: FunctionTable): Value {
  const { expression, mistake } = parsed(file.text);
  if (mistake) throw new FunctionError(describe(mistake, file));

  const variables = entriesOf(unmarkedDeep(given), 1);
  for (const name of variables.keys()) {
    // The first column of a CSV file brings its byte-order mark along, and Terraform overlooks that.
    if (isIdentifier(name.replace(/^\ufeff/, ""))) continue;
    const key = given.marks ? "One of its keys" : quoteString(name);
    throw new FunctionError(`${key} cannot name a variable: use letters, digits, "_" and "-", and a letter first.`, 1);
  }
  // Even a reference that is never evaluated must have its variable.
  for (const { root, range } of traversalsOf(expression)) {
    if (variables.has(root)) continue;
    const hint = given.marks ? "" : didYouMean(root, variables.keys());
    throw new FunctionError(`It has no "${root}", which is used at ${place(range, file)}.${hint}`, 1);
  }

  const scope: Scope = {
    functions,
    resolve({ root }) {
      const value = variables.get(root);
      return value && { value, consumed: 0 };
    },
  };
  const diagnostics: Diagnostics = [];
  const result = evaluate(expression, scope, diagnostics);
  const failure = firstError(diagnostics);
  if (failure) throw new FunctionError(describe(given.deepMarks ? withheld(failure) : failure, file));
  if (result.kind === "null") throw new FunctionError(`The result of ${file.name} is null.`);
  return result;
}

function firstError(diagnostics: Diagnostics): Diagnostic | undefined {
  return diagnostics.find(({ severity }) => severity === "error");
}

function withheld({ severity, summary, range }: Diagnostic): Diagnostic {
  return { severity, summary, range, detail: "More could reveal a sensitive or ephemeral variable." };
}

function describe({ summary, detail, range, values = [] }: Diagnostic, file: SourceFile): string {
  const statements = values.map(({ reference, statement }) => `\n  ${reference} ${statement}`);
  return `${summary}, at ${place(range, file)}. ${detail}${statements.join("")}`;
}

function place(range: Range | undefined, { name }: SourceFile): string {
  const { line, column } = range ? positionAt(range.file, range.start) : { line: 1, column: 1 };
  return `line ${line}, column ${column} of ${name}`;
}
