import type { Diagnostic } from "../../client/index.js";
import { diagnosticViewJson } from "../../diagnostics/index.js";
import { toggle, unsupported } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import type { Context } from "../context.js";
import { DiagnosedFailure } from "../errors.js";
import { jsonText } from "../ui/json-text.js";
import { reportAll, viewOf } from "../ui/reporter.js";

export const validate = defineCommand({
  description:
    "Finds the mistakes that show without variable values, a state or any call to a cloud. The providers must be " +
    "installed.",
  operands: [],
  output: "prose",
  flags: {
    json: toggle("Print the result as one JSON object."),
    "no-tests": toggle(undefined),
    "test-directory": unsupported("Furrow does not read test files."),
  },

  async run({ flags }, context) {
    const { terminal, reporter } = context;
    const result = await verdictOf(context);
    if (flags.json) {
      terminal.print(jsonText(resultJson(result)));
    } else if (reportAll(reporter, result.diagnostics)) {
      reporter.flush();
      const verdict = terminal.paint("green", "The configuration is valid");
      terminal.print(result.diagnostics.length > 0 ? `\n${verdict}, with the warnings above.\n` : `${verdict}.\n`);
    }
    return result.valid ? 0 : 1;
  },
});

type Verdict = { readonly valid: boolean; readonly diagnostics: readonly Diagnostic[] };

async function verdictOf(context: Context): Promise<Verdict> {
  try {
    const { client, scope } = await context.open({ configuration: "providers" });
    return await client.validate(scope);
  } catch (thrown) {
    // A remote daemon meets some mistakes while it installs.
    if (thrown instanceof DiagnosedFailure) return { valid: false, diagnostics: thrown.diagnostics };
    throw thrown;
  }
}

function resultJson({ valid, diagnostics }: Verdict): object {
  const views = diagnostics.map(viewOf);
  const errors = views.filter(({ severity }) => severity === "error").length;
  return {
    format_version: "1.0",
    valid,
    error_count: errors,
    warning_count: views.length - errors,
    diagnostics: views.map(diagnosticViewJson),
  };
}
