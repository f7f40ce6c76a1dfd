import { FurrowError, OutputFormat } from "../../client/index.js";
import { text, toggle } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import { UsageError } from "../errors.js";
import { stateRef } from "../requests.js";
import { reportAll } from "../ui/reporter.js";

export const output = defineCommand({
  description:
    "Prints the root module's outputs from the state, or the one that NAME names. A sensitive output is shown when " +
    "it is named, and in JSON.",
  operands: ["[NAME]"],
  output: "data",
  flags: {
    json: toggle("Print JSON."),
    raw: toggle("Print one string, number or bool, without quotes or a final newline."),
    state: text("FILE", "Read this file, in place of terraform.tfstate."),
  },

  async run({ flags, operands: [name] }, context) {
    if (flags.json && flags.raw) throw new UsageError("Conflicting flags", "Give -json or -raw, not both.");
    if (flags.raw && !name) throw new UsageError("No output is named", "With -raw, name the one output to print.");
    const format = flags.json ? OutputFormat.JSON : flags.raw ? OutputFormat.RAW : OutputFormat.TEXT;
    const { client, scope } = await context.open({ state: "current" });
    const request = { ...scope, state: stateRef(flags.state), format, name };
    const result = await client.renderOutputs(request).catch((thrown: unknown) => {
      if (!(thrown instanceof FurrowError && thrown.code === "permission_denied")) throw thrown;
      // Without the right to secrets, the outputs that are not sensitive can still be had.
      return client.renderOutputs({ ...request, refuseSensitive: true });
    });
    context.terminal.print(result.text);
    return reportAll(context.reporter, result.diagnostics) ? 0 : 1;
  },
});
