import { formatKey, type ModuleInstanceAddress, within } from "../../addresses/index.js";
import type { Configuration, Repetition } from "../../config/index.js";
import { type Diagnostics, hasErrors } from "../../diagnostics/index.js";
import { type Expression, evaluate, traversalsOf } from "../../hcl/index.js";
import type { ProviderSchemas } from "../../schema/index.js";
import { cached, type Value } from "../../values/index.js";
import type { EngineContext } from "../context.js";
import { expand, type Iteration, NO_ITERATION } from "../evaluation/expansion.js";
import type { ModuleInstance } from "../evaluation/module-instance.js";
import { buildGraph } from "../graph/build.js";
import { checkReference } from "../graph/reference-check.js";
import { Run } from "../walk/run.js";
import { traverse } from "../walk/traverse.js";
import { Walk } from "../walk/walk.js";
import type { InspectOptions } from "./inspect.js";
import { neededNodes } from "./needed.js";
import { Onlooker } from "./onlooker.js";

export interface SurveyOptions extends Pick<InspectOptions, "against" | "variables"> {
  /** Those that there are. The resources of any other provider are unknown. */
  readonly schemas: ProviderSchemas;
  /** The module that the probes are written in. */
  readonly configuration: Configuration;
  /** Which of its instances. The first by default. */
  readonly instance: ModuleInstanceAddress | undefined;
  readonly probes: readonly Probe[];
}

/** An expression from a module's own text. */
export interface Probe {
  readonly expression: Expression;
  /** The resource or call that it stands in, whose first instance gives `count` and `each`. */
  readonly owner?: { readonly name: string; readonly repetition: Repetition | undefined } | undefined;
}

export interface Reading {
  readonly value: Value;
  /** What it was evaluated in. Empty for the root module. */
  readonly instance: string;
  /** The owner's other instances may give another value. */
  readonly varies: boolean;
}

/** Like `inspect`, for a configuration that may have mistakes. It reports none: a probe that fails has no reading. */
export async function survey(context: EngineContext, options: SurveyOptions): Promise<(Reading | undefined)[]> {
  const { against, schemas, configuration, instance, probes } = options;
  const readings: (Reading | undefined)[] = [];
  const run = new Run(context, () => {});
  for (const [source, schema] of schemas) run.schemas.set(source, schema);
  await run.perform(async () => {
    const walk = new Walk(run, buildGraph(context.configuration, schemas, [], []), {
      phase: "plan",
      persistent: true,
      inputs: options.variables,
      planTimestamp: "plan" in against ? against.plan.timestamp : undefined,
      conditionSeverity: "warning",
    });
    const expressions = probes.flatMap(({ expression, owner }) => [
      expression,
      owner?.repetition?.expression ?? expression,
    ]);
    await traverse(walk, neededNodes(walk.graph, configuration, expressions), new Onlooker(walk, against));
    const module = instance ? walk.findInstance(instance) : walk.instancesOf(configuration.path)?.[0];
    const expansions = new Map<Repetition, Promise<readonly Iteration[] | undefined>>();
    for (const probe of probes) {
      if (module && !run.stopped) readings.push(await read(walk, module, probe, expansions));
    }
  });
  return readings;
}

async function read(
  walk: Walk,
  module: ModuleInstance,
  { expression, owner }: Probe,
  expansions: Map<Repetition, Promise<readonly Iteration[] | undefined>>,
): Promise<Reading | undefined> {
  const traversals = traversalsOf(expression);
  const repetition = traversals.some(({ root }) => root === "count" || root === "each") ? owner?.repetition : undefined;
  const site = { configuration: module.configuration, repetition: repetition?.kind };
  if (!traversals.every((traversal) => checkReference(traversal, site, walk.run.schemas, []))) return undefined;

  const expandOwner = async (): Promise<readonly Iteration[] | undefined> =>
    (await walk.attempt((found: Diagnostics) => expand(repetition, walk.scope(module), found))).result;
  const iterations = (repetition && (await cached(expansions, repetition, expandOwner))) ?? [];
  const [iteration = NO_ITERATION] = iterations;
  const scope = walk.scope(module, { iteration });
  const { result, diagnostics } = await walk.attempt((found) => evaluate(expression, scope, found));
  if (hasErrors(diagnostics)) return undefined;
  const { text } = module.address;
  const instance = owner && iteration.key !== undefined ? within(text, owner.name + formatKey(iteration.key)) : text;
  return { value: result, instance, varies: iterations.length > 1 };
}
