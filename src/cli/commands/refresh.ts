import { PlanDelivery, RunStatus } from "../../client/index.js";
import { defineCommand } from "../command.js";
import { PLANNING_FLAGS, RUN_FLAGS } from "../running/flags.js";
import { withRunner } from "../running/runner.js";
import { RefreshView } from "../running/views/refresh-view.js";

export const refresh = defineCommand({
  description:
    'Reads every object again and records what it finds, without asking. "apply -refresh-only" shows that first. No ' +
    "real object is touched.",
  operands: [],
  output: "events",
  flags: { target: PLANNING_FLAGS.target, exclude: PLANNING_FLAGS.exclude, ...RUN_FLAGS },

  run: (args, context) =>
    withRunner(args, context, async (runner) => {
      if (!(await runner.lock())) return 1;
      runner.view = new RefreshView(runner.view, context.reporter);
      const planning = {
        ...args.flags,
        destroy: false,
        "refresh-only": true,
        refresh: true,
        replace: [],
        "allow-deferral": false,
      };
      const { status, planHandle } = await runner.plan(planning, PlanDelivery.HANDLE);
      if (status !== RunStatus.SUCCEEDED) return 1;
      return (await runner.apply(planHandle, "fresh")).status === RunStatus.SUCCEEDED ? 0 : 1;
    }),
});
