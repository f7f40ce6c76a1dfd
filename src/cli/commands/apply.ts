import { PlanDelivery, PlanMode, RunStatus } from "../../client/index.js";
import { toggle } from "../../settings/index.js";
import type { Arguments } from "../arguments/parse.js";
import { defineCommand } from "../command.js";
import type { Context } from "../context.js";
import { CommandError, UsageError } from "../errors.js";
import { readNamedFile } from "../files.js";
import { converge, type RoundSteps } from "../running/converge.js";
import { PLANNING_FLAGS, planMode, RUN_FLAGS } from "../running/flags.js";
import { type Runner, withRunner } from "../running/runner.js";
import type { Question } from "../ui/prompter.js";

const APPROVAL_FLAGS = {
  "auto-approve": toggle("Do not ask before making the changes."),
  converge: toggle("Defer what cannot be known yet, and plan and apply again until nothing is left."),
};
const APPLY_FLAGS = { ...APPROVAL_FLAGS, ...PLANNING_FLAGS, ...RUN_FLAGS };

type ApplyArguments = Arguments<typeof APPLY_FLAGS>;

export const apply = defineCommand({
  description:
    "Plans, asks for approval, and makes the changes. Given the FILE of a saved plan, it makes exactly that " +
    "plan's changes, without asking.",
  operands: ["[FILE]"],
  output: "events",
  flags: APPLY_FLAGS,
  run(args, context) {
    const [file] = args.operands;
    return file === undefined ? planAndApply(args, context) : applySaved(file, args, context);
  },
});

export const destroy = defineCommand({
  description: 'Plans to delete every object in the state, asks for approval, and deletes them: "apply -destroy".',
  operands: [],
  output: "events",
  flags: {
    ...APPROVAL_FLAGS,
    refresh: PLANNING_FLAGS.refresh,
    target: PLANNING_FLAGS.target,
    exclude: PLANNING_FLAGS.exclude,
    "allow-deferral": PLANNING_FLAGS["allow-deferral"],
    ...RUN_FLAGS,
  },
  run: (args, context) =>
    planAndApply({ ...args, flags: { ...args.flags, destroy: true, "refresh-only": false, replace: [] } }, context),
});

function planAndApply(args: ApplyArguments, context: Context): Promise<number> {
  const { flags } = args;
  const mode = planMode(flags);
  if (flags.json && !flags["auto-approve"]) {
    const detail = "With -json nothing is asked: add -auto-approve, or apply a saved plan.";
    throw new UsageError("Approval is needed", detail);
  }
  return withRunner(args, context, async (runner) => {
    if (!(await runner.lock())) return 1;
    const steps = stepsOf(runner, flags, mode);
    if (flags.converge) return (await converge(flags, steps)) ? 0 : 1;
    const summary = await steps.plan(flags);
    return summary && (await steps.apply(summary)) ? 0 : 1;
  });
}

function stepsOf(runner: Runner, flags: ApplyArguments["flags"], mode: PlanMode): RoundSteps {
  return {
    async plan(planning, listener) {
      const summary = await runner.plan(planning, PlanDelivery.HANDLE, listener);
      return summary.status === RunStatus.SUCCEEDED ? summary : undefined;
    },
    async apply({ applyable, planHandle }) {
      if (applyable && !flags.json) runner.context.terminal.print("\n");
      // A plan without changes needs no approval, and is applied for the sake of what its refresh learned.
      if (applyable && !flags["auto-approve"] && !(await approved(runner, mode))) return false;
      return (await runner.apply(planHandle, "fresh")).status === RunStatus.SUCCEEDED;
    },
    announce: (text) => runner.view.notice(text),
  };
}

function applySaved(file: string, args: ApplyArguments, context: Context): Promise<number> {
  refusePlanningFlags(args.flags);
  const bytes = readNamedFile("plan", file);
  return withRunner(args, context, async (runner) => {
    const handle = await runner.openPlan(bytes);
    return (await runner.apply(handle, "saved")).status === RunStatus.SUCCEEDED ? 0 : 1;
  });
}

/** Ignoring one would apply more than, or other than, what the user asked for. */
function refusePlanningFlags(flags: ApplyArguments["flags"]): void {
  const given = {
    destroy: flags.destroy,
    "refresh-only": flags["refresh-only"],
    replace: flags.replace.length > 0,
    target: flags.target.length > 0,
    exclude: flags.exclude.length > 0,
    converge: flags.converge,
  };
  const [name] = Object.entries(given).find(([, isGiven]) => isGiven) ?? [];
  if (name === undefined) return;
  const advice = name === "converge" ? "Converge afterwards, without one." : `Give -${name} to "plan".`;
  throw new UsageError(`Cannot use -${name}`, `A saved plan is applied whole and as it is. ${advice}`);
}

async function approved(runner: Runner, mode: PlanMode): Promise<boolean> {
  runner.checkInterrupt();
  const answer = await runner.prompter.ask(approvalQuestion(mode));
  runner.checkInterrupt();
  if (answer === undefined) {
    throw new CommandError("No approval", "The input ended without an answer. To apply unasked, add -auto-approve.");
  }
  if (answer.trim() === "yes") return true;
  runner.context.terminal.print(`${mode === PlanMode.DESTROY ? "Destroy" : "Apply"} cancelled.\n`);
  return false;
}

/** Tools that answer for their users wait for the titles of a destroy and of an ordinary apply. */
function approvalQuestion(mode: PlanMode): Question {
  switch (mode) {
    case PlanMode.DESTROY:
      return {
        title: "Do you really want to destroy all resources?",
        explanation: "Type yes to delete the objects above for good. Anything else cancels.",
      };
    case PlanMode.REFRESH_ONLY:
      return {
        title: "Do you want to record these changes in the state?",
        explanation: "Type yes to update the state; no real object is touched. Anything else cancels.",
      };
    default:
      return {
        title: "Do you want to perform these actions?",
        explanation: "Type yes to make the changes above. Anything else cancels.",
      };
  }
}
