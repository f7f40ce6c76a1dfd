import { parseModuleInstance, ROOT_MODULE } from "../../../addresses/index.js";
import {
  type Configuration,
  providerRequirements,
  resolveVariables,
  type VariableSource,
} from "../../../config/index.js";
import { type Diagnostics, error, hasErrors } from "../../../diagnostics/index.js";
import type * as engine from "../../../engine/index.js";
import { EvaluateResponseSchema, type Evaluation } from "../../../gen/furrow/v1/configuration_pb.js";
import { type Expression, parseExpression, splitExpressions } from "../../../hcl/index.js";
import { formatValue } from "../../../render/index.js";
import { readState } from "../../../runs/index.js";
import { TYPE_NAME, type Value } from "../../../values/index.js";
import type { JobInput } from "../../jobs.js";
import { ephemeralAsSensitive, valueToWire } from "../../wire/value.js";
import { loadFromDisk, loadFromSnapshot } from "../configuration.js";
import { engineContext } from "../engine-context.js";
import { withProviders } from "../providers.js";
import { Refusal, refuseIfErrors } from "../refusal.js";
import { runtimeOf } from "../runtime.js";
import { openPlan } from "../saved-plans.js";
import { holderOf, workspaceOf } from "../states.js";
import type { Task } from "../task.js";
import { variableSources } from "../variables.js";

type Input = JobInput<"evaluate">;

interface Question {
  readonly text: string;
  readonly unfinished: boolean;
  readonly expression: Expression;
  readonly syntaxErrors: Diagnostics;
}

/** What expressions are evaluated against. */
interface Basis {
  readonly configuration: Configuration;
  readonly workspace: string;
  readonly against: engine.InspectOptions["against"];
}

export function evaluate(task: Task, input: Input): Promise<void> {
  return task.answer(EvaluateResponseSchema, async (send) => {
    const questions = input.expressions.flatMap((text) => questionsIn(text, input));
    // A console asks again with each line of a long expression.
    const idle = questions.length > 0 && questions.every(({ unfinished }) => unfinished);
    const diagnostics: Diagnostics = [];
    const answers = idle ? [] : await answersTo(task, input, questions, diagnostics);
    const results = questions.map(({ text, unfinished, syntaxErrors }, i) => {
      const answer = hasErrors(syntaxErrors) ? undefined : answers[i];
      const problems = (answer?.diagnostics ?? syntaxErrors).map(task.toWire);
      return {
        ...(answer?.value && describe(answer.value, input)),
        expression: text,
        unfinished,
        diagnostics: problems,
      };
    });
    send({ results, diagnostics: diagnostics.map(task.toWire) });
  });
}

function questionsIn(text: string, { splitLines }: Input): Question[] {
  return (splitLines ? splitExpressions(text) : [{ text, unfinished: false }]).map((entry) => {
    const syntaxErrors: Diagnostics = [];
    const expression = parseExpression({ name: "<console-input>", text: entry.text }, syntaxErrors);
    return { ...entry, expression, syntaxErrors };
  });
}

/** Throws a `Refusal` if there are none. */
async function answersTo(
  task: Task,
  input: Input,
  questions: readonly Question[],
  diagnostics: Diagnostics,
): Promise<readonly engine.Answer[]> {
  const module = input.module === "" ? ROOT_MODULE : parseModuleInstance(input.module);
  if (!module) {
    const detail = `${JSON.stringify(input.module)} is not the address of a module instance.`;
    throw new Refusal([error("Invalid address", detail)]);
  }
  const sources = variableSources(task, input.variables);
  const { configuration, workspace, against } = await basisOf(task, input, sources, diagnostics);
  const variables = resolveVariables(configuration.module, sources, diagnostics);
  refuseIfErrors(diagnostics);

  const expressions = questions.map(({ expression }) => expression);
  const inspection = await withProviders(task, providerRequirements(configuration), ({ host }) => {
    const context = engineContext(task, { configuration, providers: host, workspace });
    return runtimeOf(configuration).inspect(context, { against, variables, module, expressions });
  });
  for (const diagnostic of inspection.diagnostics) diagnostics.push(diagnostic);
  if (!inspection.answers) throw new Refusal(diagnostics);
  return inspection.answers;
}

async function basisOf(
  task: Task,
  { against }: Input,
  sources: readonly VariableSource[],
  diagnostics: Diagnostics,
): Promise<Basis> {
  if ("plan" in against) {
    const { plan, snapshot, workspace } = openPlan(against.plan);
    return { configuration: loadFromSnapshot(snapshot), workspace, against: { plan } };
  }
  const { configuration } = loadFromDisk(task, diagnostics, sources);
  const holder = await holderOf(task, against.state, configuration.module.backend);
  const state = await readState(holder, task.job.id, diagnostics);
  return { configuration, workspace: await workspaceOf(task), against: { state } };
}

function describe(value: Value, { values }: Input): Pick<Evaluation, "value" | "text"> {
  if (value.marks & TYPE_NAME && value.kind === "string")
    return { value: valueToWire(value, values), text: value.value };
  return { value: valueToWire(ephemeralAsSensitive(value), values), text: formatValue(value) };
}
