import { harmlessLine } from "../../diagnostics/index.js";
import { text } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import { CommandError } from "../errors.js";
import { stateRef } from "../requests.js";
import { reportAll } from "../ui/reporter.js";

export const stateList = defineCommand({
  description: "Lists the instances in the state, or those in each module, resource or instance that is named.",
  operands: ["[ADDRESS...]"],
  output: "data",
  flags: {
    id: text("ID", "List only the instances whose id is this."),
    state: text("FILE", "Read this file, in place of terraform.tfstate."),
  },

  async run({ flags, operands }, context) {
    const { client, scope } = await context.open({ state: "current" });
    const request = { ...scope, state: stateRef(flags.state), addresses: [...operands], id: flags.id };
    let code = 0;
    let last: string | undefined;
    for await (const { diagnostics, objects, neverStored } of client.listObjects(request)) {
      if (neverStored) throw new CommandError("No state", "Nothing has been applied here. Name a file with -state.");
      if (!reportAll(context.reporter, diagnostics)) code = 1;
      let lines = "";
      for (const { address } of objects) {
        // Deposed objects add no line to their instance's, and their ids do not count.
        if (!address || (address.deposedKey && (address.text === last || flags.id))) continue;
        lines += `${harmlessLine(address.text)}\n`;
        last = address.text;
      }
      context.terminal.print(lines);
    }
    return code;
  },
});
