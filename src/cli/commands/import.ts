import { RunStatus } from "../../client/index.js";
import { harmlessLine } from "../../diagnostics/index.js";
import { toggle, unsupported } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import { RUN_FLAGS } from "../running/flags.js";
import { withRunner } from "../running/runner.js";

const { json: _, ...FLAGS } = RUN_FLAGS;

export const importCommand = defineCommand({
  description:
    "Finds an existing object by its ID, and stores it as the declared instance at ADDRESS. The object itself is " +
    "not changed. To see a plan first, write an import block.",
  operands: ["ADDRESS", "ID"],
  output: "prose",
  flags: {
    ...FLAGS,
    config: unsupported("Use -chdir to name the configuration's directory."),
    "ignore-remote-version": toggle(undefined),
  },

  run({ flags, uses, operands: [address = "", id = ""] }, context) {
    return withRunner({ flags: { ...flags, json: false }, uses }, context, async (runner) => {
      if ((await runner.importObject(address, id)).status !== RunStatus.SUCCEEDED) return 1;
      const { terminal } = context;
      const next = harmlessLine(`${address} is in the state. Plan to see how it differs from its block.`);
      terminal.print(`\n${terminal.paint("green", "Import successful!")}\n${next}\n`);
      return 0;
    });
  },
});
