import { type Diagnostics, error } from "../../diagnostics/index.js";
import * as engine from "../../engine/index.js";
import type { Plan } from "../../plan/index.js";
import { DYNAMIC_NULL, isStorable } from "../../values/index.js";
import { sharesOf } from "../components/translation.js";
import { validatedGraph } from "../validate.js";
import { traverse } from "../walk/traverse.js";
import { StackWalk } from "../walk/walk.js";
import { planDeclared } from "./declared.js";
import { planDepartures } from "./departures.js";
import { Findings } from "./findings.js";

/** Plans each component with the engine, and joins the results. Deferral is always allowed. */
export async function plan(context: engine.EngineContext, options: engine.PlanOptions): Promise<Plan> {
  const run = new engine.Run(context, options.emit);
  const timestamp = engine.planTimestampOf(context);
  const findings = new Findings(run, options, sharesOf(options.state));
  await run.perform(() => decide(findings, timestamp));
  const { errored } = run.reporter;
  const found = findings.finish();
  return {
    ...found,
    ...engine.plannedVariables(context, options),
    mode: options.mode,
    timestamp,
    targets: [],
    excludes: [],
    storedState: options.state,
    allowDeferral: true,
    checks: [],
    errored,
    complete: !errored && found.complete,
    applyable: !errored && found.applyable,
  };
}

async function decide(findings: Findings, planTimestamp: string): Promise<void> {
  const { run, options } = findings;
  const { state, mode, variables: inputs } = options;
  run.reporter.check(unsupportedOptions(options));
  run.reporter.check(engine.optionProblems(options));
  await run.loadSchemas(state);
  run.reporter.add(engine.inputProblems(run.context.configuration.module, inputs));
  const graph = await validatedGraph(run);

  const settings = { phase: "plan", inputs, planTimestamp } as const;
  const present = mode === "destroy" ? undefined : new StackWalk(run, graph, settings);
  if (present) {
    await traverse(present, graph.nodes, {
      component: (instance) => planDeclared(present, findings, instance),
      async rootOutput(output, value) {
        engine.requireStorable(run, output, value);
        findings.addOutput(engine.outputChange(output, state.outputs.get(output.name), value));
      },
    });
    findings.undecided ||= present.undecided.size > 0;
  }
  if (run.reporter.errored || run.stopped) return;
  if (mode !== "refresh-only") await planDepartures(findings, graph, settings, present);

  const declared = present?.root.nodes.configuration.module;
  for (const [name, output] of state.outputs)
    if (!declared?.outputs.has(name)) findings.addOutput(engine.outputDeletion(name, output));
  if (mode !== "refresh-only") planInputs(findings, present);
}

function planInputs(findings: Findings, present: StackWalk | undefined): void {
  const stored = findings.options.state.inputs;
  const variables = present?.root.nodes.configuration.module.variables;
  for (const variable of variables?.values() ?? []) {
    const { name, ephemeral } = variable;
    const given = present?.root.values.get(`var.${name}`)?.value;
    const value = given && !ephemeral && isStorable(given) ? given : DYNAMIC_NULL;
    findings.addInput({ ...engine.outputChange(variable, stored?.get(name), value), ephemeral });
  }
  for (const [name, input] of stored ?? [])
    if (!variables?.has(name)) findings.addInput({ ...engine.outputDeletion(name, input), ephemeral: false });
}

function unsupportedOptions({ targets, excludes, generateConfig, replace }: engine.PlanOptions): Diagnostics {
  const details = [
    targets.length + excludes.length > 0 && "A stack is always planned whole, so nothing can be targeted or excluded.",
    generateConfig && "Resource blocks can be generated only for a root module.",
    replace.some(({ module }) => !module.steps[0]?.kind) &&
      "An instance to replace needs its component before it, as in component.app.aws_instance.web.",
  ];
  return details.flatMap((detail) => (detail ? error("Not supported in a stack", detail) : []));
}
