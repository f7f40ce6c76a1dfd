import { text } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import { UsageError } from "../errors.js";
import { stateRef } from "../requests.js";
import { EVERYTHING } from "../scope.js";
import { printPieces } from "../ui/pieces.js";

export const stateShow = defineCommand({
  description: "Shows the attributes of one instance in the state, with sensitive ones hidden.",
  operands: ["ADDRESS"],
  output: "data",
  flags: { state: text("FILE", "Read this file, in place of terraform.tfstate.") },

  async run({ flags, operands: [address] }, context) {
    if (!address) throw new UsageError("No instance is named", "The address is empty.");
    const { client, scope } = await context.open(EVERYTHING);
    const pieces = client.renderState({ ...scope, state: stateRef(flags.state), address });
    return await printPieces(context, pieces, ({ text }) => text);
  },
});
