import { parseModuleInstance } from "../../../addresses/index.js";
import { type InputValue, resolveVariables } from "../../../config/index.js";
import type { Draft } from "../../../editor/index.js";
import { type SurveyOptions, survey } from "../../../engine/index.js";
import { createFunctions } from "../../../functions/index.js";
import type { Plan } from "../../../plan/index.js";
import { hideEchoedSecrets } from "../../../render/index.js";
import { EMPTY_STATE, type State } from "../../../state/index.js";
import { attributeStep, DYNAMIC_UNKNOWN, type Value } from "../../../values/index.js";
import type { Basis, StateSource } from "../../jobs.js";
import { reasonsFor } from "../refusal.js";
import { openPlan } from "../saved-plans.js";
import { holderOf } from "../states.js";
import type { Task } from "../task.js";
import { variableSources } from "../variables.js";
import { type Session, stopIfAborted } from "./session.js";

/** The basis is read only if something is evaluated. Without one, no state is. */
export function draftOf(task: Task, session: Session, basis?: Basis): Draft {
  const { sources, schemas, context } = session;
  return {
    sources,
    schemas,
    functions: createFunctions({ host: context.host, phase: "validate", planTimestamp: undefined }),
    async read(directory, probes) {
      const configuration = sources.moduleIn(directory);
      if (!configuration || probes.length === 0 || sources.root.stack) return [];
      const instance = basis?.module ? parseModuleInstance(basis.module) : undefined;
      const called = instance?.steps.reduce((outer, { name }) => outer?.children.get(name), sources.moduleIn("."));
      if (basis?.module && called?.directory !== directory) return [];

      const against = await againstOf(task, session, basis);
      const variables = variablesOf(task, session, basis, "plan" in against ? against.plan : undefined);
      await stopIfAborted(task);
      return survey(context, { against, variables, schemas, configuration: called ?? configuration, instance, probes });
    },
  };
}

const LOCAL_BACKEND: StateSource = { kind: "backend", path: undefined };

async function againstOf(
  task: Task,
  { sources }: Session,
  basis: Basis | undefined,
): Promise<SurveyOptions["against"]> {
  const { backend } = sources.root.module;
  const source = basis && (basis.state ?? (!backend || backend.type === "local" ? LOCAL_BACKEND : undefined));
  try {
    if (basis?.plan) return { plan: withoutEchoes(openPlan(basis.plan).plan) };
    // Not `readState`, which takes the lock to replay a journal.
    return { state: source ? stateWithoutEchoes(await (await holderOf(task, source, backend)).read()) : EMPTY_STATE };
  } catch (thrown) {
    reasonsFor(thrown);
    return { state: EMPTY_STATE };
  }
}

function variablesOf(
  task: Task,
  { sources, diagnostics }: Session,
  basis: Basis | undefined,
  plan: Plan | undefined,
): Map<string, InputValue> {
  const { module } = sources.root;
  const variables = new Map<string, InputValue>();
  const set = (name: string, value: Value): unknown => variables.set(name, { value, range: undefined, origin: "plan" });
  for (const name of plan?.applyTimeVariables ?? []) set(name, DYNAMIC_UNKNOWN);
  for (const [name, input] of resolveVariables(module, variableSources(task, basis?.variables ?? []), [])) {
    if (!plan || module.variables.get(name)?.ephemeral) variables.set(name, input);
  }
  for (const [name, value] of plan?.variables ?? []) set(name, value);
  // A mistake in a variable's block may be in its `sensitive = true`.
  for (const { range, severity } of diagnostics) {
    const document = range && severity === "error" ? sources.named(range.file.name) : undefined;
    const broken = document?.symbols.findLast((symbol) => range && symbol.range.start <= range.start);
    if (broken?.kind === "variable") set(broken.name.slice("var.".length), DYNAMIC_UNKNOWN);
  }
  return variables;
}

/** An editor shows values unasked, so it hides what a plan's text does. */
function withoutEchoes(plan: Plan): Plan {
  const changes = plan.changes.map((change) => ({
    ...change,
    after: hideEchoedSecrets(change, change.before, change.after)[1],
  }));
  return { ...plan, changes, priorState: stateWithoutEchoes(plan.priorState) };
}

function stateWithoutEchoes(state: State): State {
  const objects = new Map(state.objects);
  for (const [key, object] of objects) {
    if (object.address.resource.type !== "terraform_data" || object.sensitivePaths.length === 0) continue;
    objects.set(key, { ...object, sensitivePaths: [...object.sensitivePaths, [attributeStep("output")]] });
  }
  return { ...state, objects };
}
