import type { Workspace } from "../../client/index.js";
import type { Context } from "../context.js";
import { daemonWorkspace } from "../requests.js";
import { jsonText } from "../ui/json-text.js";
import { reportAll } from "../ui/reporter.js";
import { workspaceFields } from "./fields.js";

/** Prints the daemon's workspaces, and returns the exit code. */
export async function listDaemonWorkspaces(context: Context, { json }: { readonly json: boolean }): Promise<number> {
  const client = await context.connect();
  const workspaces: Workspace[] = [];
  let pageToken = "";
  do {
    const page = await client.listWorkspaces({ style: context.style, pageToken, pageSize: 1000 });
    if (!reportAll(context.reporter, page.diagnostics)) return 1;
    workspaces.push(...page.workspaces);
    pageToken = page.nextPageToken;
  } while (pageToken);

  if (json) context.terminal.print(jsonText(workspaces.map(workspaceFields)));
  else context.terminal.printLines(workspaces.map(({ name }) => `${name === daemonWorkspace() ? "*" : " "} ${name}`));
  return 0;
}
