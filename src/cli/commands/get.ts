import { toggle, unsupported } from "../arguments/flags.js";
import { defineCommand } from "../command.js";
import { viewOf } from "../ui/reporter.js";

export const get = defineCommand({
  description: "Makes sure that every module which the configuration calls is in place. It installs no provider.",
  operands: [],
  output: "prose",
  flags: {
    update: toggle("Look for newer versions of the modules. Local ones are always current."),
    "test-directory": unsupported("Furrow does not read test files."),
  },

  async run({ flags }, context) {
    const client = await context.connect();
    let code = 1;
    for await (const { event } of client.install({ ...context.scope, modulesOnly: true, upgrade: flags.update })) {
      if (event.case === "diagnostic") context.reporter.report(viewOf(event.value));
      else if (event.case === "summary") code = 0;
    }
    return code;
  },
});
