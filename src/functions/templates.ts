import { type ExpressionFunction, FunctionError, type FunctionTable } from "../hcl/index.js";
import {
  ConversionError,
  convert,
  DYNAMIC_UNKNOWN,
  describeTypeWithArticle,
  refine,
  STRING,
  unknownValue,
  type Value,
  withMarks,
} from "../values/index.js";
import { refuse, textOf } from "./define.js";
import { readText } from "./files/reading.js";
import type { FunctionHost } from "./host.js";
import { renderTemplate } from "./templates/render.js";

// These take expressions, because a template can call whatever functions its caller can, a provider's included.

const RENDERS = /^(?:core::)?template(?:file|string)$/;
const READS_FILES = /^(?:core::)?file/;

export function templateFunctions(host: FunctionHost): Record<string, ExpressionFunction> {
  return { templatefile: templatefile(host), templatestring };
}

/** A template that is one interpolation gives its value, of any type. */
function templatefile(host: FunctionHost): ExpressionFunction {
  return {
    kind: "expression",
    parameters: [{ name: "path" }, { name: "vars" }],
    call(args, functions) {
      const [given = DYNAMIC_UNKNOWN, variables = DYNAMIC_UNKNOWN] = args.map((argument) => argument.evaluate());
      const path = convert(given, STRING);
      if (path instanceof ConversionError || path.kind === "null") refuse(given, "a string", 0);
      return onceKnown(path, variables, DYNAMIC_UNKNOWN, (name) =>
        renderTemplate({ name, text: readText(host, name) }, variables, withoutTemplates(functions)),
      );
    },
  };
}

/** Its template may come from anywhere, such as a data source, so it cannot read files. */
const templatestring: ExpressionFunction = {
  kind: "expression",
  parameters: [{ name: "template" }, { name: "vars" }],
  call(args, functions) {
    let source = args[0]?.expression;
    while (source?.kind === "access") source = source.source;
    if (source?.kind !== "traversal") {
      const why = "since a template that is written in place is rendered before the call";
      throw new FunctionError(`It must be a reference, such as local.template, ${why}.`, 0);
    }
    const [template = DYNAMIC_UNKNOWN, variables = DYNAMIC_UNKNOWN] = args.map((argument) => argument.evaluate());
    const untyped = variables.kind === "unknown" && variables.type.kind === "dynamic";
    const allowed = barring(withoutTemplates(functions), READS_FILES, "A template in a string cannot read files.");
    const result = onceKnown(template, variables, untyped ? DYNAMIC_UNKNOWN : unknownValue(STRING), (text) => {
      const rendered = renderTemplate({ name: "the template", text }, variables, allowed);
      const converted = convert(rendered, STRING);
      if (!(converted instanceof ConversionError)) return converted;
      throw new FunctionError(`The template gives ${describeTypeWithArticle(rendered.type)}, not a string.`, 0);
    });
    return refine(result, { notNull: true });
  },
};

/** The result has the marks of both arguments, even of variables that the template does not use. */
function onceKnown(source: Value, variables: Value, unknown: Value, render: (source: string) => Value): Value {
  if (variables.kind === "null") refuse(variables, "a map or an object", 1);
  const marks = source.deepMarks | variables.deepMarks;
  if (source.kind === "unknown" || variables.kind === "unknown") return withMarks(unknown, marks);
  try {
    return withMarks(render(textOf(source, 0)), marks);
  } catch (thrown) {
    if (!(thrown instanceof FunctionError && source.deepMarks)) throw thrown;
    throw new FunctionError("The reason is withheld, since the first argument is sensitive or ephemeral.");
  }
}

function withoutTemplates(functions: FunctionTable): FunctionTable {
  return barring(functions, RENDERS, "A template cannot render another. Pass the result in as a variable.");
}

/** Calls of these functions fail when they are made, so `try` can catch that. */
function barring(functions: FunctionTable, names: RegExp, reason: string): FunctionTable {
  const call = (): never => {
    throw new FunctionError(reason);
  };
  return {
    get(name) {
      const found = functions.get(name);
      return found && names.test(name) ? { ...found, call } : found;
    },
    keys: () => functions.keys(),
  };
}
