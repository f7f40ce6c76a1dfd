import { timestampDate } from "@bufbuild/protobuf/wkt";
import { VersionCause, type WorkspaceVersion } from "../../client/index.js";
import { harmlessLine } from "../../diagnostics/index.js";
import { count, text, toggle } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import { UsageError } from "../errors.js";
import { LOCK_FLAGS, lockTimeoutOf } from "../locking.js";
import { daemonWorkspace } from "../requests.js";
import { jsonText } from "../ui/json-text.js";
import { reportAll } from "../ui/reporter.js";
import { type Difference, differenceLine, differencesIn } from "../workspaces/differences.js";
import { versionFields } from "../workspaces/fields.js";

const FLAGS = { workspace: text("NAME", "The daemon's workspace, in place of FURROW_WORKSPACE.") };
const JSON_FLAG = toggle("Print JSON.");

export const list = defineCommand({
  description: "Lists the versions of one of the daemon's workspaces, the newest first, with who made each and how.",
  operands: [],
  output: "data",
  flags: { ...FLAGS, limit: count("List at most this many."), json: JSON_FLAG },

  async run({ flags }, context) {
    const request = { style: context.style, name: nameOf(flags) };
    const client = await context.connect();
    const versions: WorkspaceVersion[] = [];
    let pageToken = "";
    do {
      const page = await client.listWorkspaceVersions({ ...request, pageToken });
      if (!reportAll(context.reporter, page.diagnostics)) return 1;
      versions.push(...page.versions);
      pageToken = page.nextPageToken;
    } while (pageToken && versions.length < (flags.limit ?? Infinity));

    const listed = versions.slice(0, flags.limit);
    if (flags.json) context.terminal.print(jsonText(listed.map(versionFields)));
    else context.terminal.printLines(listed.length > 0 ? [HEADING, ...listed.map(versionLine)] : ["No versions."]);
    return 0;
  },
});

export const diff = defineCommand({
  description:
    "Tells which objects, attributes and outputs differ between two versions. With one version it tells what that " +
    "changed, and with none what the latest did.",
  operands: ["[FROM]", "[TO]"],
  output: "data",
  flags: { ...FLAGS, json: JSON_FLAG },

  async run({ flags, operands }, context) {
    const [to, from] = operands.map((word) => numberOf(word)).reverse();
    const request = { style: context.style, name: nameOf(flags), from, to, values: { json: true } };
    const result = { from: 0, to: 0, changes: [] as Difference[] };
    for await (const piece of (await context.connect()).diffWorkspaceVersions(request)) {
      if (!reportAll(context.reporter, piece.diagnostics)) return 1;
      Object.assign(result, { from: piece.from, to: piece.to });
      for (const change of differencesIn(piece)) result.changes.push(change);
    }
    const title = `From version ${result.from} to version ${result.to}:`;
    const lines = result.changes.length > 0 ? result.changes.map(differenceLine) : ["  No object or output differs."];
    if (flags.json) context.terminal.print(jsonText(result));
    else context.terminal.printLines([title, ...lines]);
    return 0;
  },
});

export const restore = defineCommand({
  description:
    "Stores what an earlier version held as a new version. No real object is touched, so whatever was created since " +
    "is no longer tracked.",
  operands: ["VERSION"],
  output: "data",
  flags: { ...FLAGS, json: JSON_FLAG, ...LOCK_FLAGS },

  async run({ flags, operands: [word = ""] }, context) {
    const source = numberOf(word);
    const request = { style: context.style, name: nameOf(flags), lockTimeoutMilliseconds: lockTimeoutOf(flags) };
    const client = await context.connect();
    const { diagnostics, version, changed } = await client.restoreWorkspaceVersion({ ...request, version: source });
    if (!reportAll(context.reporter, diagnostics) || !version) return 1;
    const line = changed
      ? `Version ${source} is restored, as version ${version.number}.`
      : `The workspace holds what version ${source} did. Nothing was changed.`;
    context.terminal.print(flags.json ? jsonText({ changed, ...versionFields(version) }) : `${line}\n`);
    return 0;
  },
});

export const keep = defineCommand({
  description: 'Sets how many of its newest versions a workspace keeps, or "all". Older ones are removed at once.',
  operands: ["COUNT"],
  output: "prose",
  flags: { ...FLAGS, ...LOCK_FLAGS },

  async run({ flags, operands: [word = ""] }, context) {
    const keepVersions = word === "all" ? 0 : numberOf(word, 1);
    const request = { style: context.style, name: nameOf(flags), lockTimeoutMilliseconds: lockTimeoutOf(flags) };
    const { diagnostics } = await (await context.connect()).updateWorkspace({ ...request, keepVersions });
    if (!reportAll(context.reporter, diagnostics)) return 1;
    context.terminal.printLines([`The workspace "${request.name}" keeps ${keepVersions || "all"} of its versions.`]);
    return 0;
  },
});

const HEADING = "VERSION  TIME                  OBJECTS  WHAT";

function versionLine({ number, createTime, objectCount, cause, author, runId, ...rest }: WorkspaceVersion): string {
  const time = createTime ? `${timestampDate(createTime).toISOString().slice(0, 19)}Z` : "";
  const verb = (VersionCause[cause] ?? "change").toLowerCase();
  const what = `${verb}${rest.restoredFrom ? ` of ${rest.restoredFrom}` : ""} by ${author}`;
  const run = runId && `, run ${runId}${rest.recovered ? " (recovered)" : ""}`;
  return harmlessLine(`${String(number).padEnd(9)}${time.padEnd(22)}${String(objectCount).padEnd(9)}${what}${run}`);
}

function nameOf({ workspace }: { readonly workspace: string | undefined }): string {
  const name = workspace || daemonWorkspace();
  if (name) return name;
  const detail = "Only the daemon's workspaces have a history. Name one with -workspace or FURROW_WORKSPACE.";
  throw new UsageError("Which workspace?", detail);
}

function numberOf(word: string, least = 0): number {
  if (/^\d{1,9}$/.test(word) && Number(word) >= least) return Number(word);
  throw new UsageError("Invalid number", `${JSON.stringify(word)} is not a whole number of ${least} or more.`);
}
