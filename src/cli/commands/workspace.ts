import type { Diagnostic } from "../../client/index.js";
import { text, toggle } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import type { Context } from "../context.js";
import { DiagnosedFailure, UsageError } from "../errors.js";
import { readNamedFile } from "../files.js";
import { LOCK_FLAGS, lockTimeoutOf } from "../locking.js";
import { selectWorkspace } from "../remote/data-directory.js";
import type { Needs } from "../scope.js";
import { reportAll } from "../ui/reporter.js";
import { listDaemonWorkspaces } from "../workspaces/listing.js";

const SELECTING: Needs = { state: "backend", selects: true };

export const list = defineCommand({
  description: "Lists the workspaces of the configuration's backend, with a star at the selected one.",
  operands: [],
  output: "data",
  flags: {
    daemon: toggle("List those that the daemon holds, with a star at FURROW_WORKSPACE."),
    json: toggle("With -daemon, print JSON, with each one's latest version and lock."),
  },

  async run({ flags }, context) {
    if (flags.daemon) return listDaemonWorkspaces(context, flags);
    if (flags.json) throw new UsageError("Cannot use -json", "It is only for -daemon.");
    const { client, scope } = await context.open({ state: "backend" });
    const { diagnostics, names, selected } = await client.listBackendWorkspaces(scope);
    return conclude(context, diagnostics, [...names.map((name) => `${name === selected ? "*" : " "} ${name}`), ""]);
  },
});

export const show = defineCommand({
  description: "Prints the name of the selected workspace.",
  operands: [],
  output: "data",
  flags: {},

  async run(_, context) {
    const { client, scope } = await context.open({});
    const { diagnostics, name } = await client.getSelectedWorkspace(scope);
    return conclude(context, diagnostics, [name]);
  },
});

export const create = defineCommand({
  description: "Creates a workspace, which has a state of its own, and selects it.",
  operands: ["NAME"],
  output: "prose",
  flags: {
    state: text("FILE", "Start with a copy of what this state file holds."),
    daemon: toggle("Create it in the daemon, and select nothing: FURROW_WORKSPACE names the one to use."),
    ...LOCK_FLAGS,
  },
  reads: ["state"],

  async run({ flags, operands: [name = ""] }, context) {
    const tfstate = flags.state ? readNamedFile("state", flags.state) : undefined;
    if (flags.daemon) {
      const { diagnostics } = await (await context.connect()).createWorkspace({ style: context.style, name, tfstate });
      return conclude(context, diagnostics, [`The daemon holds "${name}". To use it, set FURROW_WORKSPACE=${name}.`]);
    }
    const { client, scope, upload } = await context.open(SELECTING);
    const request = { ...scope, name, select: true, tfstate, lockTimeoutMilliseconds: lockTimeoutOf(flags) };
    const { diagnostics } = await client.createBackendWorkspace(request);
    if (upload) keepSelection(name, diagnostics);
    return conclude(context, diagnostics, [`The workspace "${name}" is created and selected.`]);
  },
});

export const select = defineCommand({
  description: "Makes the commands in this directory use another workspace.",
  operands: ["NAME"],
  output: "prose",
  flags: { "or-create": toggle("Create it if it does not exist.") },

  async run({ flags, operands: [name = ""] }, context) {
    const { client, scope, upload } = await context.open(SELECTING);
    const request = { ...scope, name, orCreate: flags["or-create"] };
    const { diagnostics, created } = await client.selectBackendWorkspace(request);
    if (upload) keepSelection(name, diagnostics);
    return conclude(context, diagnostics, [`The workspace "${name}" is ${created ? "created and " : ""}selected.`]);
  },
});

export const remove = defineCommand({
  description: "Deletes a workspace, with its state. It must track no object, and must not be the selected one.",
  operands: ["NAME"],
  output: "prose",
  flags: {
    force: toggle("Delete it even if it tracks objects, which then live on untracked."),
    daemon: toggle("Delete one that the daemon holds, with its history. -force then overrides its lock too."),
    ...LOCK_FLAGS,
  },

  async run({ flags, operands: [name] }, context) {
    const request = { style: context.style, name, force: flags.force, lockTimeoutMilliseconds: lockTimeoutOf(flags) };
    const client = await context.connect();
    const { diagnostics } = await (flags.daemon
      ? client.deleteWorkspace(request)
      : client.deleteBackendWorkspace({ ...(await context.open({ state: "backend" })).scope, ...request }));
    return conclude(context, diagnostics, [`The workspace "${name}" is deleted.`]);
  },
});

/** The daemon has made it in an upload, which ends with the command. */
function keepSelection(name: string, diagnostics: readonly Diagnostic[]): void {
  DiagnosedFailure.throwIfAny(diagnostics);
  selectWorkspace(name);
}

/** Prints the lines unless there is an error, and returns the exit code. */
function conclude(context: Context, diagnostics: readonly Diagnostic[], lines: readonly string[]): number {
  if (!reportAll(context.reporter, diagnostics)) return 1;
  context.terminal.printLines(lines);
  return 0;
}
