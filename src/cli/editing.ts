import { type Client, type CollectedEdit, collectEdit } from "../client/index.js";
import { text, toggle } from "../settings/index.js";
import type { Context } from "./context.js";
import { LOCK_FLAGS, type LockFlags, lockTimeoutOf } from "./locking.js";
import { EVERYTHING, type Needs } from "./scope.js";
import { reportAll } from "./ui/reporter.js";

type EditRequest = Parameters<Client["editState"]>[0];

/** The flags of every command that edits a state. */
export const EDIT_FLAGS = {
  ...LOCK_FLAGS,
  // It concerns only a backend that runs Terraform itself.
  "ignore-remote-version": toggle(undefined),
};

export const STATE_FLAG = text("FILE", "Edit this file, in place of terraform.tfstate.");
export const DATED_BACKUP_FLAG = text("FILE", "Keep the old state here, and not in a new file named for the time.");

/** Makes an edit, and reports its diagnostics. Undefined if it failed. */
export async function runEdit(
  context: Context,
  flags: LockFlags,
  request: Pick<EditRequest, "state" | "destination" | "edit" | "dryRun" | "ifVersion">,
): Promise<CollectedEdit | undefined> {
  const needs: Needs = request.edit?.case === "migrate" ? EVERYTHING : { state: "current" };
  const { client, scope } = await context.open(needs);
  const lockTimeoutMilliseconds = lockTimeoutOf(flags);
  const result = await collectEdit(client.editState({ ...scope, ...request, lockTimeoutMilliseconds }));
  return reportAll(context.reporter, result.diagnostics) ? result : undefined;
}

/** As in Terraform, the commands that keep a dated backup take `-` for that, and cannot be told to keep none. */
export function datedBackup(flag: string | undefined): string | undefined {
  return flag === "-" ? undefined : flag;
}
