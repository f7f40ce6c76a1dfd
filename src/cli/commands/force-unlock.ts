import { toggle } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import { CommandError } from "../errors.js";
import { daemonWorkspace } from "../requests.js";
import { askOnce } from "../ui/ask-once.js";
import { reportAll } from "../ui/reporter.js";

export const forceUnlock = defineCommand({
  description:
    "Removes the lock that a dead run has left on the current workspace's state in an s3 or http backend. " +
    "The error of a locked state gives its ID.",
  operands: ["LOCK_ID"],
  output: "prose",
  flags: { force: toggle("Do not ask first.") },

  async run({ flags, operands: [lockId] }, context) {
    if (daemonWorkspace()) {
      throw new CommandError("Cannot unlock the state", "FURROW_WORKSPACE is set, and its lock ends with its holder.");
    }
    const explanation = 'If its holder is still at work, two runs may then change one state. Only "yes" goes on.';
    if (!flags.force && (await askOnce(context.terminal, { title: "Remove the lock?", explanation })) !== "yes") {
      throw new CommandError("The lock stays", 'The answer was not "yes".');
    }
    const { client, scope } = await context.open({ state: "backend" });
    const { diagnostics } = await client.forceUnlockState({ ...scope, lockId });
    if (!reportAll(context.reporter, diagnostics)) return 1;
    context.terminal.printLines(["The state is unlocked."]);
    return 0;
  },
});
