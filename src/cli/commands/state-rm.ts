import { toggle } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import { DATED_BACKUP_FLAG, datedBackup, EDIT_FLAGS, runEdit, STATE_FLAG } from "../editing.js";
import { stateRef } from "../requests.js";

export const stateRm = defineCommand({
  description: "Forgets every instance in the modules, resources or instances that are named. Their objects live on.",
  operands: ["ADDRESS..."],
  output: "data",
  flags: {
    "dry-run": toggle("Only tell what would be forgotten."),
    state: STATE_FLAG,
    backup: DATED_BACKUP_FLAG,
    ...EDIT_FLAGS,
  },

  async run({ flags, operands }, context) {
    const { "dry-run": dryRun } = flags;
    const result = await runEdit(context, flags, {
      state: stateRef(flags.state, datedBackup(flags.backup)),
      edit: { case: "remove", value: { addresses: [...operands] } },
      dryRun,
    });
    if (!result) return 1;
    context.terminal.printLines(
      result.edited.map(({ address }) => `${dryRun ? "Would remove" : "Removed"} ${address}`),
    );
    return 0;
  },
});
