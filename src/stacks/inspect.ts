import {
  type ComponentAddress,
  type ModuleInstanceAddress,
  moduleInstance,
  ROOT_MODULE,
  splitComponent,
} from "../addresses/index.js";
import { type Diagnostics, error, hasErrors } from "../diagnostics/index.js";
import * as engine from "../engine/index.js";
import { traversalsOf } from "../hcl/index.js";
import { PROVIDER_HANDLE, type Value, withoutMarks } from "../values/index.js";
import { embed } from "./components/embedding.js";
import { storedOutputs } from "./components/hindsight.js";
import { recalledInputs } from "./components/records.js";
import { plansOf, sharesOf, withVariables } from "./components/translation.js";
import { buildGraph } from "./walk/graph.js";
import type { StackNodes } from "./walk/nodes.js";
import { targetOf } from "./walk/references.js";
import { type Declared, traverse } from "./walk/traverse.js";
import { StackWalk } from "./walk/walk.js";

/**
 * Evaluates expressions in a stack, in one that it embeds, or in a module of one of its components. A component has
 * the outputs and inputs that are stored or planned for it.
 */
export async function inspect(
  context: engine.EngineContext,
  options: engine.InspectOptions,
): Promise<engine.Inspection> {
  let answers: readonly engine.Answer[] | undefined;
  const diagnostics: Diagnostics = [];
  const run = new engine.Run(context, (event) => {
    if (event.kind === "diagnostic") diagnostics.push(event.diagnostic);
  });
  await run.perform(async () => {
    const { against, variables, module = ROOT_MODULE } = options;
    const plan = "plan" in against ? against.plan : undefined;
    if ("state" in against) run.checkKindOf(against.state);
    const inputs = plan ? engine.plannedInputs(run, plan, variables) : variables;
    await run.loadSchemas();
    const problems: Diagnostics = [];
    const graph = buildGraph(context.configuration, run.schemas, problems);
    run.reporter.add(problems);
    const functionPhase = plan ? "plan" : "apply";
    const walk = new StackWalk(run, graph, {
      phase: "plan",
      functionPhase,
      persistent: true,
      inputs,
      planTimestamp: plan?.timestamp,
    });
    const [component, inner] = splitComponent(module);
    answers = await (component ? inComponent(walk, component, inner, options) : inStack(walk, module, options));
  });
  return { answers: run.stopped ? undefined : answers, diagnostics };
}

async function inStack(
  walk: StackWalk,
  address: ModuleInstanceAddress,
  { against, expressions }: engine.InspectOptions,
): Promise<engine.Answer[]> {
  const nodes = nodesAt(walk, address);
  const questions = expressions.map((expression) => {
    const diagnostics: Diagnostics = [];
    const targets = traversalsOf(expression).flatMap(
      (traversal) => targetOf(traversal, nodes, false, diagnostics) ?? [],
    );
    return { expression, diagnostics, targets };
  });
  const roots = [nodes.entrance ?? [], ...questions.map(({ targets }) => targets)].flat();
  await traverse(
    walk,
    engine.closure(roots, (node) => node.dependencies),
    { component: outputsSeen(walk, against) },
  );
  const stack = walk.stackAt(address);
  if (!stack) throw absent(walk, address);

  const answers: engine.Answer[] = [];
  for (const { expression, diagnostics } of questions) {
    const value = hasErrors(diagnostics)
      ? undefined
      : (await engine.answerIn(walk.scope(stack), walk, expression, diagnostics)).value;
    answers.push({ value: value && withoutMarks(value, PROVIDER_HANDLE), diagnostics });
  }
  return answers;
}

function outputsSeen(
  walk: StackWalk,
  against: engine.InspectOptions["against"],
): (instance: Declared) => Promise<ReadonlyMap<string, Value> | undefined> {
  if ("state" in against) {
    const shares = sharesOf(against.state);
    return (instance) => storedOutputs(walk, instance, shares.get(instance.address.text));
  }
  const staying = against.plan.stack?.components.filter(({ action }) => action !== "delete" && action !== "forget");
  const planned = new Map(staying?.map(({ address, outputs }) => [address.text, outputs]));
  return async ({ address }) => planned.get(address.text);
}

async function inComponent(
  walk: StackWalk,
  address: ComponentAddress,
  module: ModuleInstanceAddress,
  { against, expressions }: engine.InspectOptions,
): Promise<readonly engine.Answer[] | undefined> {
  const { stack } = nodesAt(walk, moduleInstance(address.steps.slice(0, -1))).configuration;
  const call = stack?.components.get(address.steps.at(-1)?.name ?? "");
  const share = "state" in against ? sharesOf(against.state).get(address.text) : undefined;
  const planned =
    "plan" in against
      ? against.plan.stack?.components.find((change) => change.address.text === address.text)
      : undefined;
  const inputs = (share?.record ?? planned)?.inputs;
  if (!call || !inputs) throw absent(walk, address);

  const { configuration } = call;
  const variables = recalledInputs(configuration.module, inputs);
  const providers = new Map(Array.from(call.passed.keys(), (slot) => [slot, undefined]));
  const { answers, diagnostics } = await engine.inspect(embed(walk, { address, configuration, providers }).context, {
    against:
      "plan" in against
        ? { plan: withVariables(plansOf(against.plan)(address), variables) }
        : { state: share?.state ?? against.state },
    variables,
    module,
    expressions,
  });
  walk.run.reporter.add(diagnostics);
  return answers;
}

function nodesAt(walk: StackWalk, address: ModuleInstanceAddress): StackNodes {
  return address.steps.reduce((nodes, { kind, name }) => {
    const node = nodes.named.get(`${kind}.${name}`);
    if (node?.kind !== "completion") throw absent(walk, address);
    return node.expansion.inner;
  }, walk.graph.root);
}

function absent({ run }: StackWalk, { text }: ModuleInstanceAddress): engine.Halt {
  const detail = `${text} is not an embedded stack that is declared, or a component that has been applied or planned.`;
  return run.reporter.halt(error("No such instance", detail));
}
