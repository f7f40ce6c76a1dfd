import { CauseKind, type Explanation, PlanDelivery, RunStatus } from "../../client/index.js";
import { toggle } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import { UsageError } from "../errors.js";
import { readNamedFile } from "../files.js";
import { PLANNING_FLAGS, RUN_FLAGS } from "../running/flags.js";
import { withRunner } from "../running/runner.js";
import { QuietRunView } from "../running/views/quiet-run-view.js";
import { reportAll } from "../ui/reporter.js";

/** A saved plan has these settled. */
const SETTLED = new Set([...Object.keys(PLANNING_FLAGS), "var", "var-file", "state"]);

export const why = defineCommand({
  description:
    "Explains why an instance changes, or those of a resource or module, in the saved plan FILE or else in a new " +
    "plan. It changes nothing.",
  operands: ["ADDRESS", "[FILE]"],
  output: "data",
  flags: { ...PLANNING_FLAGS, ...RUN_FLAGS, json: toggle("Print the causes as JSON, and ask nothing.") },

  run(args, context) {
    const { flags, uses, operands } = args;
    const [address, file] = operands;
    const settled = file !== undefined && uses.find(({ name }) => SETTLED.has(name));
    if (settled)
      throw new UsageError(`Cannot use -${settled.name}`, 'A saved plan is explained as it is. Give it to "plan".');
    const saved = file === undefined ? undefined : readNamedFile("plan", file);

    return withRunner(args, context, async (runner) => {
      runner.view = new QuietRunView(context.terminal);
      const summary = saved ? undefined : await runner.plan(flags, PlanDelivery.HANDLE);
      runner.checkInterrupt();
      // A plan that fails midway is explained too: it may have failed at the very change, as with prevent_destroy.
      const failed = summary !== undefined && summary.status !== RunStatus.SUCCEEDED;
      if (failed && !summary.planHandle) return 1;
      const handle = saved ? await runner.openPlan(saved) : (summary?.planHandle ?? "");
      const { explanation, text, diagnostics } = await runner.client.explainPlan(
        { ...runner.scope, plan: { ref: { case: "handle", value: handle } }, address },
        { signal: runner.interrupts.first },
      );
      if (!reportAll(context.reporter, diagnostics) || !explanation) return 1;
      context.terminal.print(flags.json ? `${JSON.stringify(jsonOf(explanation))}\n` : text);
      return failed ? 1 : 0;
    });
  },
});

function jsonOf({ roots, causes, truncated }: Explanation): unknown {
  return {
    format_version: "1.0",
    roots,
    truncated,
    causes: causes.map(({ kind, subject, sentence, range, because, truncated }) => {
      const [start, end] = [range?.start, range?.end].map(
        (at) => at && { line: at.line, column: at.column, byte: at.byte },
      );
      const place = range && { filename: range.filename, start, end };
      return { kind: CauseKind[kind]?.toLowerCase(), subject, sentence, range: place, because, truncated };
    }),
  };
}
