import { serveEditor } from "../../lsp/index.js";
import { toggle } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import { CommandError } from "../errors.js";
import { daemonWorkspace } from "../requests.js";

export const lsp = defineCommand({
  description:
    "Runs a language server on standard input and output, for an editor to start. It configures no provider and " +
    "reads no data source, unless the editor's user asks for a plan.",
  operands: [],
  output: "data",
  // Some editors always pass it.
  flags: { stdio: toggle(undefined) },

  async run(_arguments, context) {
    // A daemon that cannot be reached now is the language server's to report, and to wait for.
    if (await context.isRemote().catch(() => false)) {
      const detail =
        "It needs a daemon that sees the editor's files. Unset FURROW_ADDR for the editor, to use your own.";
      throw new CommandError("The language server cannot use a remote daemon", detail);
    }
    await context.close();
    serveEditor({ variables: context.variables, workspace: daemonWorkspace() });
    // The protocol decides when the process ends, and with which code.
    return new Promise(() => {});
  },
});
