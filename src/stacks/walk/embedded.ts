import {
  formatKey,
  type ModuleInstanceAddress,
  stepInto,
  stepName,
  UNKNOWN_KEY,
  within,
} from "../../addresses/index.js";
import type { StackRemoval } from "../../config/index.js";
import { type Diagnostics, error } from "../../diagnostics/index.js";
import { Instances, type Iteration } from "../../engine/index.js";
import { evaluate, type Scope } from "../../hcl/index.js";
import { ConversionError, convert, STRING } from "../../values/index.js";
import { inputsOf, providersOf } from "./arguments.js";
import { outputsObject, StackInstance } from "./instance.js";
import { type ExpansionNode, isRemoval } from "./nodes.js";
import type { StackWalk } from "./walk.js";

/** Makes the instances of an embedded stack. */
export async function visitExpansion(
  walk: StackWalk,
  { call, inner }: ExpansionNode,
  stack: StackInstance,
): Promise<void> {
  const embed = async (address: ModuleInstanceAddress, iteration: Iteration): Promise<StackInstance> => {
    const inputs = await walk.evaluate(address.text, (found) => inputsOf(call, walk.scope(stack, iteration), found));
    return walk.add(new StackInstance(address, inner, inputs));
  };
  if (isRemoval(call)) {
    for (const [from, iteration] of await claimAll(walk, call, stack)) {
      const addresses = walk.settings.phase === "validate" ? [from] : (walk.settings.removedStacks?.(from.text) ?? []);
      for (const address of addresses) await embed(address, iteration);
    }
    return;
  }

  const { name, repetition, configuration } = call;
  const instances = new Instances<StackInstance>(repetition, ({ outputs }) =>
    outputsObject(configuration.module.outputs.keys(), outputs),
  );
  for (const iteration of await walk.iterationsOf(stack, `stack.${name}`, repetition)) {
    const { key } = iteration;
    if (key === UNKNOWN_KEY) walk.undecided.add(within(stack.address.text, `stack.${name}`));
    const child = await embed(stepInto(stack.address, { kind: "stack", name, key }), iteration);
    child.onOutput = (): void => instances.set(key, child);
    instances.set(key, child);
  }
  stack.values.set(`stack.${name}`, instances);
}

export async function visitRemoval(walk: StackWalk, removal: StackRemoval, stack: StackInstance): Promise<void> {
  await claimAll(walk, removal, stack);
}

/** Notes each address that a `removed` block names, and gives them. */
async function claimAll(
  walk: StackWalk,
  removal: StackRemoval,
  stack: StackInstance,
): Promise<[ModuleInstanceAddress, Iteration][]> {
  const claimed: [ModuleInstanceAddress, Iteration][] = [];
  const label = within(stack.address.text, removal.name);
  for (const iteration of await walk.iterationsOf(stack, removal.name, removal.repetition)) {
    const scope = walk.scope(stack, iteration);
    const { from, providers } = await walk.evaluate(label, (found) => ({
      from: addressOf(removal, stack, scope, found),
      providers: providersOf(walk, removal, scope, found),
    }));
    claimed.push([from, iteration]);
    if (iteration.key === UNKNOWN_KEY || from.steps.some(({ key }) => key === UNKNOWN_KEY)) {
      walk.undecided.add(knownPart(from));
    } else if (walk.claims.has(from.text)) {
      const detail = `More than one removed block, or instance of one, names ${from.text}. Keep one.`;
      throw walk.reporter.halt(error("Removed twice", detail, removal.range));
    } else walk.claims.set(from.text, { removal, providers });
  }
  return claimed;
}

function addressOf(
  { from }: StackRemoval,
  stack: StackInstance,
  scope: Scope,
  diagnostics: Diagnostics,
): ModuleInstanceAddress {
  return from.reduce((parent, { kind, name, key: expression }) => {
    if (!expression) return stepInto(parent, { kind, name, key: undefined });
    const key = convert(evaluate(expression, scope, diagnostics), STRING);
    if (key instanceof ConversionError || key.kind === "null" || key.marks !== 0) {
      const detail = "A key is a string that is neither sensitive nor ephemeral.";
      diagnostics.push(error("Unusable key", detail, expression.range));
    } else if (key.kind === "string") return stepInto(parent, { kind, name, key: key.value });
    return stepInto(parent, { kind, name, key: UNKNOWN_KEY });
  }, stack.address);
}

/** An address as far as its first unknown key. */
function knownPart({ steps }: ModuleInstanceAddress): string {
  let text = "";
  for (const step of steps) {
    text = within(text, stepName(step));
    if (step.key === UNKNOWN_KEY) break;
    text += formatKey(step.key);
  }
  return text;
}
