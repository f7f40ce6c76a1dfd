import { toggle } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import type { Context } from "../context.js";
import { DATED_BACKUP_FLAG, datedBackup, EDIT_FLAGS, runEdit, STATE_FLAG } from "../editing.js";
import { CommandError } from "../errors.js";
import { stateRef } from "../requests.js";
import { askOnce } from "../ui/ask-once.js";

export const stateReplaceProvider = defineCommand({
  description:
    "Hands every resource of the provider FROM to the provider TO, in the state alone. Each is a source address, " +
    "such as hashicorp/aws.",
  operands: ["FROM", "TO"],
  output: "prose",
  flags: {
    "auto-approve": toggle("Do not ask before making the change."),
    state: STATE_FLAG,
    backup: DATED_BACKUP_FLAG,
    ...EDIT_FLAGS,
  },

  async run({ flags, operands: [from, to] }, context) {
    const { "auto-approve": unasked } = flags;
    const request = {
      state: stateRef(flags.state, datedBackup(flags.backup)),
      edit: { case: "replaceProvider", value: { from, to } },
    } as const;
    const first = await runEdit(context, flags, { ...request, dryRun: !unasked });
    if (!first) return 1;
    if (first.edited.length === 0) {
      context.terminal.printLines([`No resource in the state belongs to ${from}.`]);
      return 0;
    }
    context.terminal.printLines([
      `From ${from} to ${to}:`,
      "",
      ...first.edited.map(({ address }) => `  ${address}`),
      "",
    ]);
    if (!unasked) {
      // Declining is no failure, as in Terraform.
      if (!(await approved(context))) return 0;
      // No lock is held while the user thinks.
      if (!(await runEdit(context, flags, { ...request, ifVersion: first.summary?.version }))) return 1;
    }
    context.terminal.printLines(["The provider is replaced."]);
    return 0;
  },
});

async function approved({ terminal }: Context): Promise<boolean> {
  const answer = await askOnce(terminal, {
    title: "Do you want to make these changes?",
    explanation: "Type yes to change the provider of the resources above. Anything else cancels.",
  });
  if (answer === undefined) throw new CommandError("No approval", "To go on unasked, add -auto-approve.");
  if (answer !== "yes") terminal.print("Nothing was changed.\n");
  return answer === "yes";
}
