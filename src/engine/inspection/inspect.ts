import { type ModuleInstanceAddress, ROOT_MODULE } from "../../addresses/index.js";
import type { InputValue } from "../../config/index.js";
import { type Diagnostic, type Diagnostics, error, hasErrors } from "../../diagnostics/index.js";
import { withConsoleFunctions } from "../../functions/index.js";
import { type Expression, evaluate, type Scope, traversalsOf } from "../../hcl/index.js";
import type { Plan } from "../../plan/index.js";
import type { State } from "../../state/index.js";
import { DYNAMIC_UNKNOWN, TYPE_NAME, type Value } from "../../values/index.js";
import { applyInputs } from "../applying/inputs.js";
import type { EngineContext } from "../context.js";
import type { ModuleInstance } from "../evaluation/module-instance.js";
import { buildGraph } from "../graph/build.js";
import { checkReference } from "../graph/reference-check.js";
import { Run } from "../walk/run.js";
import { traverse } from "../walk/traverse.js";
import { Walk } from "../walk/walk.js";
import { neededNodes } from "./needed.js";
import { Onlooker } from "./onlooker.js";

export interface InspectOptions {
  /** What references to resources see: the objects as they are stored, or as a plan would leave them. */
  readonly against: { readonly state: State } | { readonly plan: Plan };
  /** A plan has its own, and takes only the ephemeral ones from here. */
  readonly variables: ReadonlyMap<string, InputValue>;
  /** Whose names the expressions use. The root module by default. */
  readonly module?: ModuleInstanceAddress | undefined;
  readonly expressions: readonly Expression[];
}

export interface Inspection {
  /** One for each expression, or undefined if nothing could be evaluated. */
  readonly answers: readonly Answer[] | undefined;
  /** About the configuration. A block that fails is unknown to all that refers to it. */
  readonly diagnostics: readonly Diagnostic[];
}

export interface Answer {
  /** Undefined after an error. What `type` gives is a string with the mark `TYPE_NAME`. */
  readonly value: Value | undefined;
  readonly diagnostics: readonly Diagnostic[];
}

/**
 * Evaluates expressions, and the blocks that they need. It reads nothing remote, and configures a provider only to
 * upgrade a stored object. Whatever is neither stored, planned nor given is unknown.
 */
export async function inspect(context: EngineContext, options: InspectOptions): Promise<Inspection> {
  let answers: Answer[] | undefined;
  const diagnostics: Diagnostics = [];
  const run = new Run(context, (event) => {
    if (event.kind === "diagnostic") diagnostics.push(event.diagnostic);
  });
  await run.perform(async () => {
    const { against, expressions, module: address = ROOT_MODULE } = options;
    const walk = await startWalk(run, options);
    await traverse(walk, neededNodes(walk.graph, address, expressions), new Onlooker(walk, against));
    const module = walk.findInstance(address);
    if (!module) {
      const detail = `The configuration does not declare ${address.text}, or its count or for_each is not known yet.`;
      throw run.reporter.halt(error("No such module instance", detail));
    }
    answers = [];
    for (const expression of expressions) if (!run.stopped) answers.push(await answer(walk, module, expression));
  });
  return { answers: run.stopped ? undefined : answers, diagnostics };
}

async function startWalk(run: Run, { against, variables }: InspectOptions): Promise<Walk> {
  const plan = "plan" in against ? against.plan : undefined;
  const inputs = plan ? plannedInputs(run, plan, variables) : variables;
  if ("state" in against) run.checkKindOf(against.state);
  await run.loadSchemas();
  const problems: Diagnostics = [];
  const graph = buildGraph(run.context.configuration, run.schemas, [], problems);
  run.reporter.add(problems);
  return new Walk(run, graph, {
    phase: "plan",
    // Without a plan, `timestamp` and `uuid` have no apply to wait for.
    functionPhase: plan ? "plan" : "apply",
    persistent: true,
    inputs,
    planTimestamp: plan?.timestamp,
    conditionSeverity: "warning",
  });
}

/** An ephemeral value that the plan had, and that is not given again, is unknown: it was not the default. */
export function plannedInputs(run: Run, plan: Plan, given: ReadonlyMap<string, InputValue>): Map<string, InputValue> {
  const lost: InputValue = { value: DYNAMIC_UNKNOWN, range: undefined, origin: "plan" };
  const all = new Map([...plan.applyTimeVariables.map((name) => [name, lost] as const), ...given]);
  const problems: Diagnostics = [];
  const inputs = applyInputs(run.context.configuration.module, plan, all, problems);
  run.reporter.check(problems);
  return inputs;
}

async function answer(walk: Walk, module: ModuleInstance, expression: Expression): Promise<Answer> {
  const diagnostics: Diagnostics = [];
  const site = { configuration: module.configuration };
  for (const traversal of traversalsOf(expression)) checkReference(traversal, site, walk.run.schemas, diagnostics);
  if (hasErrors(diagnostics)) return { value: undefined, diagnostics };
  return answerIn(walk.scope(module), walk, expression, diagnostics);
}

/** Evaluates an expression whose references have been checked, as a console does. */
export async function answerIn(
  own: Scope,
  walk: Pick<Walk, "attempt">,
  expression: Expression,
  diagnostics: Diagnostics,
): Promise<Answer> {
  const scope: Scope = { functions: withConsoleFunctions(own.functions), resolve: own.resolve.bind(own) };
  const outcome = await walk.attempt((found) => evaluate(expression, scope, found));
  diagnostics.push(...outcome.diagnostics);
  if (outcome.result.deepMarks & TYPE_NAME && !isTypeCall(expression)) {
    const detail = "type() shows a type, and gives no value to work with. Make it the whole expression.";
    diagnostics.push(error("Type used as a value", detail, expression.range));
  }
  return { value: hasErrors(diagnostics) ? undefined : outcome.result, diagnostics };
}

function isTypeCall(expression: Expression): boolean {
  if (expression.kind === "parentheses") return isTypeCall(expression.inner);
  return expression.kind === "call" && (expression.name === "type" || expression.name === "core::type");
}
