import { text, toggle } from "../../settings/index.js";
import type { Arguments } from "../arguments/parse.js";
import { defineCommand } from "../command.js";
import type { Context } from "../context.js";
import { EDIT_FLAGS, runEdit, STATE_FLAG } from "../editing.js";
import { stateRef } from "../requests.js";

const FLAGS = {
  "allow-missing": toggle("Succeed, with a warning, if the state lacks the instance."),
  state: STATE_FLAG,
  "state-out": text("FILE", "Write the edited state to this file, and leave the original as it is."),
  backup: text("FILE", 'Keep the old state here, and not beside the state. "-" keeps none.'),
  ...EDIT_FLAGS,
};

export const taint = defineCommand({
  description: 'Marks one instance to be replaced by the next plan. "apply -replace" shows the plan before it commits.',
  operands: ["ADDRESS"],
  output: "prose",
  flags: FLAGS,
  run: (args, context) => setStatus("taint", args, context, "is tainted, and the next plan replaces it"),
});

export const untaint = defineCommand({
  description: "Takes the taint from one instance, so that the next plan keeps its object.",
  operands: ["ADDRESS"],
  output: "prose",
  flags: FLAGS,
  run: (args, context) => setStatus("untaint", args, context, "is no longer tainted"),
});

async function setStatus(
  kind: "taint" | "untaint",
  { flags, operands: [address] }: Arguments<typeof FLAGS>,
  context: Context,
  outcome: string,
): Promise<number> {
  const out = flags["state-out"];
  const result = await runEdit(context, flags, {
    state: stateRef(flags.state, flags.backup),
    destination: out ? stateRef(out, flags.backup) : undefined,
    edit: { case: kind, value: { address, allowMissing: flags["allow-missing"] } },
  });
  if (!result) return 1;
  context.terminal.printLines(result.edited.map(({ address }) => `${address} ${outcome}.`));
  return 0;
}
