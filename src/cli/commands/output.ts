import { FurrowError, OutputFormat } from "../../client/index.js";
import { harmless } from "../../diagnostics/index.js";
import { text, toggle } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import { CommandError, DiagnosedFailure, UsageError } from "../errors.js";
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
    const request = { ...scope, state: stateRef(flags.state) };
    const result = await client.renderOutputs({ ...request, format, name }).catch(async (thrown: unknown) => {
      const isRefused = thrown instanceof FurrowError && thrown.code === "permission_denied";
      if (!isRefused || !name || format !== OutputFormat.TEXT) throw thrown;
      // Naming an output takes the right to secrets. Without it, one that is not sensitive can still be had as JSON.
      const { outputs, diagnostics } = await client.getOutputs({ ...request, values: { json: true } });
      DiagnosedFailure.throwIfAny(diagnostics);
      const found = outputs.find((candidate) => candidate.name === name);
      if (!found) throw new CommandError("No such output", `The state has no output named ${JSON.stringify(name)}.`);
      if (found.sensitive) throw thrown;
      return { text: `${harmless(found.value?.json ?? "")}\n`, diagnostics };
    });
    context.terminal.print(result.text);
    return reportAll(context.reporter, result.diagnostics) ? 0 : 1;
  },
});
