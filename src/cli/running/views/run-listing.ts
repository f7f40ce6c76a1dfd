import { PlanMode, type Run, RunKind, RunStatus } from "../../../client/index.js";
import { harmless } from "../../../diagnostics/index.js";

/** A run as `-json` prints it. What it lacks is null. */
interface RunFields {
  readonly id: string;
  readonly kind: string;
  readonly status: string;
  readonly mode: string | null;
  readonly directory: string | null;
  readonly workspace: string | null;
  readonly request_id: string | null;
  readonly started: string | null;
  readonly ended: string | null;
  readonly last_sequence: number;
  readonly changes: Readonly<Record<"add" | "change" | "remove" | "import" | "forget", number>> | null;
}

export function runFields(run: Run): RunFields {
  const { added = 0, changed = 0, removed = 0, imported = 0, forgotten = 0 } = run.counts ?? {};
  return {
    id: run.id,
    kind: nameOf(RunKind[run.kind]),
    status: nameOf(RunStatus[run.status]),
    mode: run.mode ? nameOf(PlanMode[run.mode]) : null,
    directory: run.directory || null,
    workspace: run.workspace || null,
    request_id: run.requestId || null,
    started: timeOf(run.startTime),
    ended: timeOf(run.endTime),
    last_sequence: run.lastSequence,
    changes: run.counts ? { add: added, change: changed, remove: removed, import: imported, forget: forgotten } : null,
  };
}

export function runTable(runs: readonly Run[]): string {
  if (runs.length === 0) return "There are no runs.\n";
  const header = ["ID", "KIND", "STATUS", "STARTED", "CHANGES", "WORKSPACE", "DIRECTORY"];
  const rows = runs.map(runFields).map(({ id, kind, status, started, changes, workspace, directory }) => {
    const counts = changes && `+${changes.add} ~${changes.change} -${changes.remove}`;
    return [id, kind, status, started, counts, workspace, directory].map((cell) =>
      harmless(cell ?? "-").replaceAll("\n", " "),
    );
  });
  const widths = header.map((title, at) =>
    rows.reduce((most, row) => Math.max(most, row[at]?.length ?? 0), title.length),
  );
  const lineOf = (row: readonly string[]): string => row.map((cell, at) => cell.padEnd(widths[at] ?? 0)).join("  ");
  return [header, ...rows].map((row) => `${lineOf(row).trimEnd()}\n`).join("");
}

/** A later daemon may send a value that has no name here. */
function nameOf(name: string | undefined): string {
  return name?.toLowerCase() ?? "unknown";
}

function timeOf(time: Run["startTime"]): string | null {
  return time ? new Date(Number(time.seconds) * 1000).toISOString().replace(".000", "") : null;
}
