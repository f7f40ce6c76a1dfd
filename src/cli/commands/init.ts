import { type InstallProgress, InstallStep, LockFileChange } from "../../client/index.js";
import { harmlessLine } from "../../diagnostics/index.js";
import { choice, duration, list, text, toggle, unsupported } from "../arguments/flags.js";
import { defineCommand } from "../command.js";
import type { Context } from "../context.js";
import { JsonLog } from "../ui/json-log.js";
import { viewOf } from "../ui/reporter.js";

const LOCAL_ONLY = "The state is kept in a local file, and no other backend can be set up.";

export const init = defineCommand({
  description:
    "Installs the providers that the configuration and its state need, and records their versions in " +
    ".terraform.lock.hcl. It is safe to run again.",
  operands: [],
  output: "events",
  flags: {
    upgrade: toggle("Select the newest versions that are allowed, whatever the lock file says."),
    lockfile: choice(["readonly"], "Fail where the lock file would have to change."),
    "plugin-dir": list("DIR", "Look for providers in this mirror, and nowhere else. May be repeated."),
    backend: toggle("Leave the backend and its state alone.", true),
    json: toggle("Print events as lines of JSON."),
    // Scripts pass these out of habit. What they turn off or tune, init never does: it asks nothing, takes no lock,
    // downloads no module, reads no variable and remembers no backend.
    input: toggle(undefined, true),
    lock: toggle(undefined, true),
    "lock-timeout": duration(undefined),
    get: toggle(undefined, true),
    var: text("NAME=VALUE", undefined),
    "var-file": text("FILE", undefined),
    reconfigure: toggle(undefined),
    "backend-config": unsupported(LOCAL_ONLY),
    "migrate-state": unsupported(LOCAL_ONLY),
    "force-copy": unsupported(LOCAL_ONLY),
    "from-module": unsupported("Copy the module into the directory yourself."),
    "test-directory": unsupported("Furrow does not read test files."),
  },

  async run({ flags }, context) {
    const client = await context.connect();
    const events = client.install({
      ...context.scope,
      upgrade: flags.upgrade,
      skipBackend: !flags.backend,
      readonlyLockFile: flags.lockfile === "readonly",
      pluginDirectories: [...flags["plugin-dir"]],
    });
    let lockFile: LockFileChange | undefined;
    for await (const { event } of events) {
      if (event.case === "diagnostic") context.reporter.report(viewOf(event.value));
      else if (event.case === "progress") say(context, progressText(event.value));
      else if (event.case === "summary") lockFile = event.value.lockFile;
    }
    if (lockFile === undefined) return 1;

    if (lockFile === LockFileChange.CREATED) {
      say(context, "Wrote .terraform.lock.hcl. Commit it, so that every machine uses these versions.", "lock_info");
    } else if (lockFile === LockFileChange.UPDATED) {
      say(context, "Changed .terraform.lock.hcl. Review it, and commit it.", "dependencies_lock_changes_info");
    }
    context.reporter.flush();
    say(context, "The directory is ready to plan.", "output_init_success_message");
    return 0;
  },
});

function progressText({ source, step, constraints, version }: InstallProgress): string | undefined {
  if (step === InstallStep.FINDING) return `Looking for ${source}${constraints && ` (${constraints})`}...`;
  if (step === InstallStep.REUSED) return `Kept ${source} v${version}.`;
  if (step === InstallStep.INSTALLING) return `Installing ${source} v${version}...`;
  return step === InstallStep.INSTALLED ? `Installed ${source} v${version}.` : undefined;
}

/** In JSON, programs know the main steps by their code. */
function say({ reporter, terminal }: Context, message: string | undefined, code?: string): void {
  if (message === undefined) return;
  if (reporter instanceof JsonLog) reporter.emit(code ? "init_output" : "log", message, { message_code: code });
  else terminal.print(`${harmlessLine(message)}\n`);
}
