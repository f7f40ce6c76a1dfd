import { choice, list, toggle, unsupported } from "../../settings/index.js";
import { BACKEND_FLAGS, initNeeds, setUpBackend } from "../backend-setup.js";
import { defineCommand } from "../command.js";
import { UsageError } from "../errors.js";
import { followInstall, say } from "../installing.js";
import { variablesFromFlags } from "../running/variables.js";

export const init = defineCommand({
  description:
    "Installs the modules and providers that the configuration and its state need, and records providers' versions in " +
    ".terraform.lock.hcl. It is safe to run again.",
  operands: [],
  output: "events",
  flags: {
    upgrade: toggle(
      "Select the newest versions that are allowed, whatever the lock file says, and fetch modules again.",
    ),
    lockfile: choice(["readonly"], "Fail where the lock file would have to change."),
    "plugin-dir": list("DIR", "Look for providers in this mirror, and nowhere else. May be repeated."),
    ...BACKEND_FLAGS,
    get: toggle("Fetch no modules.", true),
    var: list("NAME=VALUE", "Set a variable that a module's source uses. May be repeated."),
    "var-file": list("FILE", "Set such variables from a file."),
    json: toggle("Print events as lines of JSON."),
    "from-module": unsupported("Copy the module into the directory yourself."),
    "test-directory": unsupported("Furrow does not read test files."),
  },

  async run({ flags, uses }, context) {
    if (flags.upgrade && flags.lockfile === "readonly") {
      throw new UsageError(
        "Conflicting flags",
        "-upgrade and -lockfile=readonly ask for opposite things: give only one.",
      );
    }
    if (!(await setUpBackend(flags, context, (message) => say(context, message)))) return 1;
    const opened = await context.open(initNeeds(flags));
    const events = opened.client.install({
      ...opened.scope,
      upgrade: flags.upgrade,
      skipModules: !flags.get,
      variables: variablesFromFlags(uses),
      skipBackend: !flags.backend,
      readonlyLockFile: flags.lockfile === "readonly",
      pluginDirectories: [...flags["plugin-dir"]],
    });
    if (!(await followInstall(context, opened, events))) return 1;
    context.reporter.flush();
    say(context, "The directory is ready to plan.", "output_init_success_message");
    return 0;
  },
});
