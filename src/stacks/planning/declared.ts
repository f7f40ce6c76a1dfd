import { hasUnknownKey } from "../../addresses/index.js";
import type { ComponentChange } from "../../plan/index.js";
import { type StoredComponent, sameComponent } from "../../state/index.js";
import type { Value } from "../../values/index.js";
import { embed } from "../components/embedding.js";
import { knownProviders, lastingInputs, nextRecord } from "../components/records.js";
import { inputsOf, providersOf } from "../walk/arguments.js";
import type { Declared } from "../walk/traverse.js";
import type { StackWalk } from "../walk/walk.js";
import type { Findings } from "./findings.js";

/** Plans a declared instance, and gives its planned outputs. One whose key is unknown is planned only to be checked. */
export async function planDeclared(
  walk: StackWalk,
  findings: Findings,
  { node, stack, iteration, address }: Declared,
): Promise<ReadonlyMap<string, Value> | undefined> {
  const { call } = node;
  const { configuration } = call;
  const { mode } = findings.options;
  const stored = findings.shares.get(address.text)?.record;
  if (mode === "refresh-only" && !stored) return undefined;

  const scope = walk.scope(stack, iteration);
  const [variables, providers] = await walk.evaluate(
    address.text,
    (found) => [inputsOf(call, scope, found), providersOf(walk, call, scope, found)] as const,
  );
  const dependencies = walk.graph.upstreamOf(node);
  const deferred = hasUnknownKey(address.text) || dependencies.some((block) => findings.incomplete.has(block));
  const { context, outputs } = embed(walk, { address, configuration, providers });
  const plan = await findings.planModule(address, context, { mode, variables, deferEverything: deferred });

  const complete = plan.complete && !deferred;
  const inputs = lastingInputs(configuration.module, variables);
  const configured = { address, inputs, outputs, providers: knownProviders(providers), dependencies };
  // A refresh applies no configuration, so all but the outputs stay as they were applied.
  const found = mode === "refresh-only" && stored ? { ...stored, outputs } : configured;
  const action = actionFor(stored, found, complete, deferred || plan.applyable);
  findings.addComponent({ ...found, action, deferred, complete, directory: configuration.directory });
  return outputs;
}

function actionFor(
  stored: StoredComponent | undefined,
  found: StoredComponent,
  complete: boolean,
  changes: boolean,
): ComponentChange["action"] {
  if (!stored) return "create";
  // In a component that is not complete, a value may stay unknown after the apply too.
  const learns = complete && [...found.inputs.values(), ...found.outputs.values()].some((value) => !value.whollyKnown);
  return changes || learns || !sameComponent(stored, nextRecord(stored, found, complete)) ? "update" : "no-op";
}
