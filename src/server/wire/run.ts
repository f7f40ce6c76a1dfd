import { create } from "@bufbuild/protobuf";
import { timestampFromMs } from "@bufbuild/protobuf/wkt";
import { ChangeCountsSchema, RunStatus } from "../../gen/furrow/v1/event_pb.js";
import { type Run, RunKind, RunSchema } from "../../gen/furrow/v1/run_record_pb.js";
import type { RunEnd, RunRecord } from "../../runs/index.js";
import type { Summary } from "../jobs.js";
import { modeToWire } from "./summary.js";

const KINDS: Readonly<Record<RunRecord["kind"], RunKind>> = {
  plan: RunKind.PLAN,
  apply: RunKind.APPLY,
  import: RunKind.IMPORT,
};

const STATUSES = new Map<RunEnd["outcome"], RunStatus>([
  ["succeeded", RunStatus.SUCCEEDED],
  ["failed", RunStatus.FAILED],
  ["cancelled", RunStatus.CANCELLED],
  ["needs-variables", RunStatus.NEEDS_VARIABLES],
  ["interrupted", RunStatus.INTERRUPTED],
]);

export function runToWire(record: RunRecord): Run {
  const { id, kind, requestId, directory, workspace, mode, startedAt, lastSequence, end } = record;
  return create(RunSchema, {
    id,
    kind: KINDS[kind],
    status: end ? STATUSES.get(end.outcome) : RunStatus.RUNNING,
    requestId,
    directory,
    workspace,
    mode: mode && modeToWire(mode),
    startTime: timestampFromMs(startedAt),
    endTime: end && timestampFromMs(end.at),
    counts: end?.counts,
    lastSequence,
  });
}

export function endFromSummary(summary: Summary, at: number): RunEnd {
  const outcome = [...STATUSES].find(([, status]) => status === summary.status)?.[0] ?? "failed";
  const { $typeName, $unknown, ...counts } = create(ChangeCountsSchema, summary.counts);
  return { at, outcome, counts: summary.counts && counts };
}
