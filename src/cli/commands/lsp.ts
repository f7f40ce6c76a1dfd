import { serveEditor } from "../../lsp/index.js";
import { toggle } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import { daemonWorkspace } from "../requests.js";

export const lsp = defineCommand({
  description:
    "Runs a language server on standard input and output, for an editor to start. It configures no provider and " +
    "reads no data source, unless the editor's user asks for a plan.",
  operands: [],
  output: "data",
  // Some editors always pass it.
  flags: { stdio: toggle(undefined) },

  run(_arguments, { scope }) {
    serveEditor({ variables: scope.environment.variables, workspace: daemonWorkspace() });
    // The protocol decides when the process ends, and with which code.
    return new Promise(() => {});
  },
});
