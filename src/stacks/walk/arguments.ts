import { displayProvider } from "../../addresses/index.js";
import type { InputValue, StackCall } from "../../config/index.js";
import { type Diagnostics, didYouMean, error, type Range } from "../../diagnostics/index.js";
import { asKeyword, asPairs, evaluate, type Scope } from "../../hcl/index.js";
import {
  DYNAMIC_UNKNOWN,
  describeTypeWithArticle,
  isMapping,
  objectValue,
  PROVIDER_HANDLE,
  quoteString,
  type Value,
  withMarks,
} from "../../values/index.js";
import type { PassedProviders, StackWalk } from "./walk.js";

/** What a block's `inputs` gives to the variables of its module or stack. If it is unknown, so is each of them. */
export function inputsOf(call: StackCall, scope: Scope, diagnostics: Diagnostics): Map<string, InputValue> {
  const { variables } = call.configuration.module;
  const whole = call.inputs ? evaluate(call.inputs, scope, diagnostics) : objectValue([]);
  const range = call.inputs?.range ?? call.range;
  const pairs = (call.inputs && asPairs(call.inputs)) ?? [];
  const ranges = new Map<string | undefined, Range>(pairs.map(({ key, value }) => [asKeyword(key), value.range]));
  const input = (name: string, value: Value): [string, InputValue] => [
    name,
    { value: withMarks(value, whole.marks), range: ranges.get(name) ?? range, origin: "argument" },
  ];
  if (!isMapping(whole)) {
    const { kind } = whole.type;
    if (whole.kind !== "unknown" || (kind !== "object" && kind !== "map" && kind !== "dynamic")) {
      const given = whole.kind === "null" ? "null" : describeTypeWithArticle(whole.type);
      diagnostics.push(error("Unusable inputs", `inputs takes an object, but this is ${given}.`, range));
    }
    return new Map(Array.from(variables.keys(), (name) => input(name, DYNAMIC_UNKNOWN)));
  }

  const inputs = new Map(Array.from(whole.entries, ([name, value]) => input(name, value)));
  for (const [name, { value, range: place }] of inputs) {
    if (!variables.has(name)) {
      const named = whole.marks ? "for one of these keys" : quoteString(name);
      const hint = whole.marks ? "" : didYouMean(name, variables.keys());
      diagnostics.push(error("Unknown input", `${call.source} has no variable ${named}.${hint}`, place));
    } else if (value.deepMarks & PROVIDER_HANDLE && !call.configuration.stack) {
      diagnostics.push(error("Provider as an input", "A component takes its providers through providers.", place));
    }
  }
  for (const { name, default: fallback } of variables.values()) {
    const detail = `The variable "${name}" of ${call.source} has no default, so set it in inputs.`;
    if (!fallback && !inputs.has(name)) diagnostics.push(error("Missing input", detail, range));
  }
  return inputs;
}

export function providersOf(
  walk: StackWalk,
  { passed }: StackCall,
  scope: Scope,
  diagnostics: Diagnostics,
): PassedProviders {
  const providers = new Map<string, string | undefined>();
  for (const [slot, { source, expression }] of passed) {
    const handle = evaluate(expression, scope, diagnostics);
    const address = handle.kind === "string" && handle.marks & PROVIDER_HANDLE ? handle.value : undefined;
    const given = address === undefined ? undefined : walk.providers.get(address)?.source;
    providers.set(slot, given && address);
    if (handle.kind === "unknown" || given === source) continue;
    const [summary, detail] = given
      ? [
          "Wrong provider passed",
          `This is ${displayProvider(given)}, and the module expects ${displayProvider(source)}.`,
        ]
      : ["Not a provider configuration", "Name one, as in provider.aws.main or provider.aws.region[each.key]."];
    diagnostics.push(error(summary, detail, expression.range));
  }
  return providers;
}
