import { buffer } from "node:stream/consumers";
import { toggle } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import { EDIT_FLAGS, runEdit } from "../editing.js";
import { readNamedFile } from "../files.js";
import { printPieces } from "../ui/pieces.js";

export const statePull = defineCommand({
  description: "Prints the state as a state file, sensitive values included.",
  operands: [],
  output: "data",
  flags: {},

  async run(_, context) {
    const { client, scope } = await context.open({ state: "current" });
    const pieces = client.exportState(scope);
    // A piece can end inside a character.
    const decoder = new TextDecoder();
    let isStored = false;
    const code = await printPieces(context, pieces, ({ tfstate }) => {
      isStored ||= tfstate.length > 0;
      return decoder.decode(tfstate, { stream: true });
    });
    // Terraform prints an empty line after the file.
    if (isStored) context.terminal.print("\n");
    return code;
  },
});

export const statePush = defineCommand({
  description:
    'Replaces the state with the one in FILE, or on standard input if FILE is "-". That must be a later version of ' +
    "the same state.",
  operands: ["FILE"],
  output: "prose",
  flags: { force: toggle("Replace a state that is newer, or that has another lineage."), ...EDIT_FLAGS },

  async run({ flags, operands: [file = ""] }, context) {
    const tfstate = file === "-" ? await buffer(process.stdin) : readNamedFile("state", file);
    return (await runEdit(context, flags, { edit: { case: "overwrite", value: { tfstate, force: flags.force } } }))
      ? 0
      : 1;
  },
});
