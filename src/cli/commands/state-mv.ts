import { text, toggle } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import { DATED_BACKUP_FLAG, datedBackup, EDIT_FLAGS, runEdit, STATE_FLAG } from "../editing.js";
import { stateRef } from "../requests.js";

export const stateMv = defineCommand({
  description:
    "Gives an instance, a resource or a module instance another address, in this state or in another file. No real " +
    "object is touched.",
  operands: ["SOURCE", "DESTINATION"],
  output: "prose",
  flags: {
    "dry-run": toggle("Only tell what would move."),
    state: STATE_FLAG,
    "state-out": text("FILE", "Move into this state file, which is created if need be."),
    backup: DATED_BACKUP_FLAG,
    "backup-out": text("FILE", "The same, for the file of -state-out."),
    ...EDIT_FLAGS,
  },

  async run({ flags, operands: [from, to] }, context) {
    const { "dry-run": dryRun, "state-out": out } = flags;
    const result = await runEdit(context, flags, {
      state: stateRef(flags.state, datedBackup(flags.backup)),
      destination: out ? stateRef(out, datedBackup(flags["backup-out"])) : undefined,
      edit: { case: "move", value: { from, to } },
      dryRun,
    });
    if (!result) return 1;
    const verb = dryRun ? "Would move" : "Moved";
    const lines = result.edited.map(
      ({ address, movedTo }) => `${verb} ${JSON.stringify(address)} to ${JSON.stringify(movedTo)}`,
    );
    context.terminal.printLines(lines);
    return 0;
  },
});
