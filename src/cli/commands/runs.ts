import { stripVTControlCharacters } from "node:util";
import { type Run, RunKind, RunStatus } from "../../client/index.js";
import { harmless } from "../../diagnostics/index.js";
import { count, toggle } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import { show as showEvent } from "../running/follow.js";
import { JsonRunView } from "../running/views/json-run-view.js";
import { runFields, runTable } from "../running/views/run-listing.js";
import { TextRunView } from "../running/views/text-run-view.js";
import { JsonLog } from "../ui/json-log.js";
import { jsonText } from "../ui/json-text.js";

const DEFAULT_LIMIT = 20;

export const list = defineCommand({
  description: "Lists your plans, applies and imports, in every directory, the latest first.",
  operands: [],
  output: "data",
  flags: {
    active: toggle("Leave out the runs that have ended."),
    limit: count(`The most runs to list; ${DEFAULT_LIMIT} by default, and 0 for all.`),
    json: toggle("Print one JSON object."),
  },

  async run({ flags }, context) {
    const client = await context.connect();
    const limit = (flags.limit ?? DEFAULT_LIMIT) || Number.POSITIVE_INFINITY;
    const runs: Run[] = [];
    let pageToken = "";
    do {
      const pageSize = Math.min(limit - runs.length, 1000);
      const page = await client.listRuns({ pageSize, pageToken, activeOnly: flags.active });
      runs.push(...page.runs);
      pageToken = page.nextPageToken;
    } while (pageToken && runs.length < limit);
    context.terminal.print(flags.json ? jsonText({ runs: runs.map(runFields) }) : runTable(runs));
    return 0;
  },
});

export const show = defineCommand({
  description: "Tells what a run is, and how far it has got.",
  operands: ["ID"],
  output: "data",
  flags: { json: toggle("Print one JSON object.") },

  async run({ flags, operands: [runId] }, context) {
    const { run } = await (await context.connect()).getRun({ runId });
    const { changes, ...fields } = run ? runFields(run) : { changes: null };
    const rows = Object.entries({ ...fields, ...changes }).map(([name, value]) =>
      value === null ? "" : `${name.padEnd(15)}${value}\n`,
    );
    context.terminal.print(flags.json ? jsonText({ ...fields, changes }) : harmless(rows.join("")));
    return 0;
  },
});

export const watch = defineCommand({
  description:
    "Shows a run's events from its start, and follows it to its end. It exits with 0 if the run has succeeded. " +
    "Ctrl-C leaves the run alone.",
  operands: ["ID"],
  output: "events",
  flags: { json: toggle("Print a line of JSON for each event.") },

  async run({ operands: [runId] }, context) {
    const { terminal, reporter } = context;
    const client = await context.connect();
    const view = reporter instanceof JsonLog ? new JsonRunView(reporter) : new TextRunView(terminal, reporter);
    const { run } = await client.getRun({ runId });
    if (run?.kind === RunKind.PLAN) view.planBegins(run.mode);
    else view.applyBegins();

    // A log holds only what its own request asked for, in that request's style.
    let showsOutputs = reporter instanceof JsonLog;
    try {
      for await (const { events } of client.watchRun({ runId })) {
        for (const { event } of events) {
          if (event.case === "planSummary" || event.case === "applySummary") {
            view.settle();
            if (event.case === "planSummary") view.planEnded(event.value);
            else view.applyEnded(showsOutputs ? event.value : { ...event.value, outputs: [] });
            return event.value.status === RunStatus.SUCCEEDED ? 0 : 1;
          }
          showsOutputs ||= event.case === "rendering";
          if (event.case === "rendering" && !terminal.color) view.rendering(stripVTControlCharacters(event.value));
          else showEvent(event, view, reporter);
        }
        await terminal.written();
      }
      return 1;
    } finally {
      view.settle();
    }
  },
});

export const cancel = defineCommand({
  description:
    "Cancels a run, as Ctrl-C does: nothing new starts, and the results in flight are kept. A second cancel forces " +
    "it. This does not wait for the run to end.",
  operands: ["ID"],
  output: "data",
  flags: {
    force: toggle("Kill its providers and provisioners at once. The next plan lists what was in flight."),
    json: toggle("Print the run as one JSON object."),
  },

  async run({ flags, operands: [runId] }, context) {
    const client = await context.connect();
    await client.cancelRun({ runId, force: flags.force });
    const { run } = flags.json ? await client.getRun({ runId }) : { run: undefined };
    context.terminal.print(run ? jsonText(runFields(run)) : "The run has been told to stop.\n");
    return 0;
  },
});
