import { buffer } from "node:stream/consumers";
import { type Diagnostics, decodeText } from "../../diagnostics/index.js";
import { text, toggle } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import { converse } from "../console/interactive.js";
import { HELP, Session } from "../console/session.js";
import { CommandError } from "../errors.js";
import { RUN_FLAGS } from "../running/flags.js";
import { variablesFromFlags } from "../running/variables.js";
import { EVERYTHING } from "../scope.js";
import type { Terminal } from "../ui/terminal.js";

export const consoleCommand = defineCommand({
  description:
    "Evaluates expressions against the configuration and its state, and changes nothing. What is neither stored nor " +
    "given is unknown. If standard input is not a terminal, only the last expression's value is printed.",
  operands: [],
  output: "data",
  flags: {
    var: RUN_FLAGS.var,
    "var-file": RUN_FLAGS["var-file"],
    state: text("FILE", "Read this file, in place of terraform.tfstate."),
    plan: toggle("Plan first, and see the objects as the plan would leave them."),
    input: toggle(undefined, true),
  },

  async run({ flags, uses }, context) {
    const variables = variablesFromFlags(uses);
    const session = new Session(await context.open({ ...EVERYTHING, variables }), context, {
      variables,
      state: flags.state,
    });
    try {
      if (flags.plan && !(await session.plan())) return 1;
      if (!process.stdin.isTTY) return await answerPiped(session, context.terminal);
      // A configuration that cannot be loaded is refused before anything is typed.
      if (!(await session.evaluate(""))) return 1;
      await context.terminal.written();
      await converse(session, context.terminal);
      return 0;
    } finally {
      await session.close();
    }
  },
});

async function answerPiped(session: Session, terminal: Terminal): Promise<number> {
  const problems: Diagnostics = [];
  const input = decodeText("Standard input", await buffer(process.stdin), problems);
  if (!input) throw new CommandError("Cannot read the input", problems.map(({ detail }) => detail).join("\n"));
  const results = await session.evaluate(`${input.text}\n`);
  if (!results) return 1;

  let last = "";
  for (const { expression, value, text, diagnostics } of results) {
    if (expression.trim() === "exit") return 0;
    const asksForHelp = expression.trim() === "help";
    if (!asksForHelp) session.say(diagnostics);
    if (!asksForHelp && !value) return 1;
    last = asksForHelp ? HELP : text;
  }
  terminal.print(`${last}\n`);
  return 0;
}
