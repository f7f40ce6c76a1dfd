import { list, toggle, unsupported } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import { followInstall } from "../installing.js";
import { variablesFromFlags } from "../running/variables.js";

export const get = defineCommand({
  description: "Fetches the modules that the configuration calls, and that are not in place. It installs no provider.",
  operands: [],
  output: "prose",
  flags: {
    update: toggle("Fetch every module again, at the newest version that is allowed."),
    var: list("NAME=VALUE", "Set a variable that a module's source uses. May be repeated."),
    "var-file": list("FILE", "Set such variables from a file."),
    "test-directory": unsupported("Furrow does not read test files."),
  },

  async run({ flags, uses }, context) {
    const opened = await context.open({ configuration: "files" });
    const request = { ...opened.scope, modulesOnly: true, upgrade: flags.update, variables: variablesFromFlags(uses) };
    return (await followInstall(context, opened, opened.client.install(request))) ? 0 : 1;
  },
});
