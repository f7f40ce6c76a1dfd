import { BackendChangePolicy, type StateCopy, StateCopyPolicy } from "../client/index.js";
import { type FlagValues, list, toggle } from "../settings/index.js";
import type { Context } from "./context.js";
import { CommandError, UsageError } from "./errors.js";
import { LOCK_FLAGS, lockTimeoutOf } from "./locking.js";
import { daemonWorkspace } from "./requests.js";
import type { Needs } from "./scope.js";
import { askOnce } from "./ui/ask-once.js";
import { mayAsk } from "./ui/prompter.js";
import { reportAll } from "./ui/reporter.js";

export const BACKEND_FLAGS = {
  backend: toggle("Leave the backend and its state alone.", true),
  "backend-config": list("NAME=VALUE|FILE", "Complete the backend block with these settings. May be repeated."),
  "migrate-state": toggle("If the backend has changed, offer to copy its states to the new one."),
  "force-copy": toggle("The same, and copy without asking."),
  reconfigure: toggle("If the backend has changed, leave its states where they are."),
  input: toggle("Fail where a question would have to be asked.", true),
  ...LOCK_FLAGS,
};

type Flags = FlagValues<typeof BACKEND_FLAGS> & { readonly json: boolean };

export function initNeeds(flags: Flags): Needs {
  const backendSetup = { overrides: flags["backend-config"].filter(Boolean), reconfigure: flags.reconfigure };
  return { configuration: "files", state: flags.backend ? "current" : undefined, backendSetup };
}

/** The part of `init` that sets up the backend. False after an error, which is reported. */
export async function setUpBackend(flags: Flags, context: Context, say: (message: string) => void): Promise<boolean> {
  const migrates = flags["migrate-state"] || flags["force-copy"];
  if (migrates && flags.reconfigure) {
    throw new UsageError(
      "Cannot use -reconfigure",
      "It leaves states behind, and -migrate-state and -force-copy do not.",
    );
  }
  const { client, scope, upload } = await context.open(initNeeds(flags));
  // An upload's backend is set up as it is opened.
  if (!flags.backend || daemonWorkspace() || upload) return true;

  const otherwise = flags.reconfigure ? BackendChangePolicy.RECONFIGURE : BackendChangePolicy.UNSPECIFIED;
  const request = {
    ...scope,
    overrides: flags["backend-config"].filter(Boolean),
    ifChanged: migrates ? BackendChangePolicy.MIGRATE : otherwise,
    lockTimeoutMilliseconds: lockTimeoutOf(flags),
  };
  let response = await client.initBackend({ ...request, copy: flags["force-copy"] ? StateCopyPolicy.COPY : undefined });
  if (response.needsDecision) {
    response = await client.initBackend({ ...request, copy: await decide(response.copies, flags, context) });
  }
  if (!reportAll(context.reporter, response.diagnostics)) return false;
  for (const { source, destination } of response.copies) say(`Copied ${source} to ${destination}.`);
  if (response.changedTo) say(`The state is now kept by the "${response.changedTo}" backend.`);
  return true;
}

async function decide(copies: readonly StateCopy[], flags: Flags, context: Context): Promise<StateCopyPolicy> {
  const lines = copies.map(
    ({ source, destination, overwrites }) =>
      `${source} to ${destination}${overwrites ? ", replacing the state there" : ""}`,
  );
  const explanation = `${lines.join("\n")}\n\nEnter "yes" to copy, or "no" to use the new backend as it is.`;
  const answer = mayAsk(flags) ? await askOnce(context.terminal, { title: "Copy the state?", explanation }) : undefined;
  if (answer === "yes") return StateCopyPolicy.COPY;
  if (answer === "no") return StateCopyPolicy.LEAVE;
  const detail = `Nothing has changed. Answer "yes" or "no", or use -force-copy to copy ${lines.join("; ")}.`;
  throw new CommandError("There is a state to migrate", detail);
}
