import { formatKey, providerConfig, UNKNOWN_KEY, within } from "../../addresses/index.js";
import type { Local, Output, StackProvider, Variable } from "../../config/index.js";
import { type Diagnostics, error } from "../../diagnostics/index.js";
import {
  declaredMarks,
  finalValue,
  Instances,
  judge,
  outputValue,
  providerOnDemand,
  type Reporter,
  unknownInput,
  validateProvider,
} from "../../engine/index.js";
import { evaluate } from "../../hcl/index.js";
import { decodeBody, emptyValue } from "../../schema/index.js";
import { PROVIDER_HANDLE, stringValue, type Value, withMarks } from "../../values/index.js";
import type { StackInstance } from "./instance.js";
import type { StackWalk } from "./walk.js";

export async function visitVariable(walk: StackWalk, variable: Variable, stack: StackInstance): Promise<void> {
  const name = `var.${variable.name}`;
  const input = stack.inputs.get(variable.name);
  const given = stack === walk.root && walk.settings.phase === "validate" ? unknownInput(variable) : input?.value;
  const work = (found: Diagnostics): Value => finalValue(variable, given, input?.range ?? variable.range, found);
  const value = await walk.evaluate(within(stack.address.text, name), work, variableReporter(walk, stack));
  stack.values.set(name, { value });
}

export async function visitValidation(walk: StackWalk, variable: Variable, stack: StackInstance): Promise<void> {
  const { name, validations } = variable;
  const range = stack.inputs.get(name)?.range ?? variable.range;
  const complaint = { summary: `Variable "${name}" fails its validation`, severity: "error", range } as const;
  const work = (found: Diagnostics): unknown =>
    validations.map((rule) => judge(rule, walk.scope(stack), complaint, found));
  await walk.evaluate(within(stack.address.text, `var.${name}`), work, variableReporter(walk, stack));
}

function variableReporter(walk: StackWalk, stack: StackInstance): Reporter {
  return stack === walk.root ? walk.run.reporter : walk.reporter;
}

export async function visitLocal(walk: StackWalk, { name, expression }: Local, stack: StackInstance): Promise<void> {
  const address = within(stack.address.text, `local.${name}`);
  const value = await walk.evaluate(address, (found) => evaluate(expression, walk.scope(stack), found));
  stack.values.set(`local.${name}`, { value });
}

export async function visitOutput(walk: StackWalk, output: Output, stack: StackInstance): Promise<Value> {
  const isRoot = stack === walk.root;
  const value = await walk.evaluate(within(stack.address.text, `output.${output.name}`), (found) => {
    const result = outputValue(output, isRoot ? "state" : "caller", walk.scope(stack), found);
    if (isRoot && result.deepMarks & PROVIDER_HANDLE) {
      const detail = "A provider configuration lasts only as long as a run, so it cannot be stored.";
      found.push(error(`Output "${output.name}" holds a provider`, detail, output.expression.range));
    }
    return result;
  });
  stack.outputs.set(output.name, withMarks(value, declaredMarks(output)));
  stack.onOutput();
  return value;
}

/** Evaluates a provider's configurations. Each starts when a component first asks for it, and serves all that do. */
export async function visitProvider(walk: StackWalk, provider: StackProvider, stack: StackInstance): Promise<void> {
  const { run } = walk;
  const { source, repetition, body, range } = provider;
  const name = `provider.${provider.name}`;
  const block = within(stack.address.text, name);
  const schema = run.schemas.get(source)?.config;
  if (!schema) return;
  const handles = new Instances<Value>(repetition, (value) => value);
  for (const iteration of await walk.iterationsOf(stack, name, repetition)) {
    const text = block + formatKey(iteration.key);
    const scope = walk.scope(stack, iteration);
    const config = body
      ? await walk.evaluate(text, (found) => decodeBody(body, schema, scope, found))
      : emptyValue(schema);
    const address = { ...providerConfig(stack.address.text, source, provider.name, iteration.key), text };
    const setup = { address, config, origin: { range, body, block: schema } };
    if (walk.settings.phase === "validate" && body) await validateProvider(run, setup);
    if (iteration.key === UNKNOWN_KEY) walk.undecidedProviders.push(block);
    walk.providers.set(text, { source, get: providerOnDemand(run, setup, { allowDeferral: true }) });
    handles.set(iteration.key, withMarks(stringValue(text), PROVIDER_HANDLE));
  }
  stack.values.set(name, handles);
}
