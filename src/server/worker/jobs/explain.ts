import { type Configuration, providerRequirements } from "../../../config/index.js";
import { type Diagnostics, error } from "../../../diagnostics/index.js";
import * as engine from "../../../engine/index.js";
import { ExplainPlanResponseSchema } from "../../../gen/furrow/v1/run_pb.js";
import { ProviderUnavailable } from "../../../providers/index.js";
import { renderExplanation } from "../../../render/index.js";
import type { JobInput } from "../../jobs.js";
import { explanationToWire } from "../../wire/explanation.js";
import { parseTargets } from "../addresses.js";
import { loadFromSnapshot } from "../configuration.js";
import { engineContext } from "../engine-context.js";
import { withProviders } from "../providers.js";
import { Refusal } from "../refusal.js";
import { openPlan } from "../saved-plans.js";
import type { Task } from "../task.js";

export function explainPlan(task: Task, input: JobInput<"explainPlan">): Promise<void> {
  return task.answer(ExplainPlanResponseSchema, async (send) => {
    const { plan, snapshot, workspace } = openPlan(input.plan);
    if (plan.stack) {
      const detail = "Only the plan of a root module can be explained.";
      throw new Refusal([error("Cannot explain a stack's plan", detail)]);
    }
    const mistakes: Diagnostics = [];
    const [target] = parseTargets([input.address], mistakes);
    if (!target) throw new Refusal(mistakes);
    const configuration = loadFromSnapshot(snapshot);
    const { explanation, diagnostics } = await (task.job.site
      ? withProviders(task, providerRequirements(configuration), ({ host }) =>
          engine.explain(engineContext(task, { configuration, providers: host, workspace }), plan, target),
        )
      : engine.explain(withoutDirectory(task, configuration, workspace), plan, target));
    send({
      diagnostics: diagnostics.map(task.toWire),
      explanation: explanation && explanationToWire(explanation),
      text: explanation && renderExplanation(explanation, task.job.style),
    });
  });
}

/** A plan holds all that is needed but the files that functions read, and the providers that lend functions. */
function withoutDirectory({ job, link }: Task, configuration: Configuration, workspace: string): engine.EngineContext {
  const refuse = (): never => {
    throw new ProviderUnavailable("the request names no configuration to find it in");
  };
  const files = { readFile: refuse, fileKind: refuse, listDirectory: refuse };
  return {
    configuration,
    workspace,
    providers: { schema: refuse, start: refuse },
    host: { ...files, rootDirectory: "/", homeDirectory: undefined, now: () => new Date() },
    commands: undefined,
    workingDirectory: job.workingDirectory ?? "/",
    parallelism: 1,
    signal: link.signal,
  };
}
