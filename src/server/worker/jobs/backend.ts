import type { MessageInitShape } from "@bufbuild/protobuf";
import {
  type BackendChange,
  backendChange,
  currentWorkspace,
  DEFAULT_WORKSPACE,
  dataDirectory,
  openBackend,
  selectWorkspace,
} from "../../../backends/index.js";
import type { Backend } from "../../../config/index.js";
import { type Diagnostics, error } from "../../../diagnostics/index.js";
import {
  BackendChangePolicy,
  ForceUnlockStateResponseSchema,
  InitBackendResponseSchema,
  StateCopyPolicy,
  type StateCopySchema,
} from "../../../gen/furrow/v1/backend_pb.js";
import { copyState, findCopies, retireSource, type StateCopy } from "../../../runs/index.js";
import type { JobInput } from "../../jobs.js";
import { backendOptions } from "../backend-options.js";
import { backendOf, checkLanguageVersion } from "../configuration.js";
import { Refusal } from "../refusal.js";
import { workspaceOf } from "../states.js";
import type { Task } from "../task.js";

const IF_CHANGED = new Map<BackendChangePolicy, "migrate" | "reconfigure">([
  [BackendChangePolicy.MIGRATE, "migrate"],
  [BackendChangePolicy.RECONFIGURE, "reconfigure"],
]);

export function initBackend(task: Task, input: JobInput<"initBackend">): Promise<void> {
  return task.answer(InitBackendResponseSchema, async (send) => {
    checkLanguageVersion(task);
    const ifChanged = IF_CHANGED.get(input.ifChanged) ?? "refuse";
    const change = await backendChange(backendOptions(task, backendOf(task)), {
      overrides: input.overrides,
      ifChanged,
    });
    if (!change) return;
    const warnings: Diagnostics = [];
    try {
      const copies = input.copy === StateCopyPolicy.LEAVE ? [] : await copiesFor(task, change, warnings);
      const needsDecision = copies.length > 0 && input.copy !== StateCopyPolicy.COPY;
      if (!needsDecision) await carryOut(task, change, copies, input.lockTimeoutMilliseconds, warnings);
      send({ changedTo: needsDecision ? "" : change.type, needsDecision, copies: copies.map(copyToWire) });
    } finally {
      // They say where replaced states are, which matters most after a failure.
      send({ diagnostics: warnings.map(task.toWire) });
    }
  });
}

/** What `InitBackend` does with no options, for a caller who only installs. */
export async function ensureBackend(task: Task, backend: Backend | undefined): Promise<void> {
  const change = await backendChange(backendOptions(task, backend), { overrides: [], ifChanged: "refuse" });
  if (!change) return;
  const [copy] = await copiesFor(task, change, []);
  if (!copy) return carryOut(task, change, [], 0, []);
  const detail = `${copy.from.location} has a state that the backend lacks. Call InitBackend to copy or to leave it.`;
  throw new Refusal([error("There is a state to migrate", detail)]);
}

export function forceUnlockState(task: Task, { lockId }: JobInput<"forceUnlockState">): Promise<void> {
  return task.answer(ForceUnlockStateResponseSchema, async () => {
    const backend = await openBackend(backendOptions(task, backendOf(task)));
    await backend.forceUnlock(await workspaceOf(task), lockId);
  });
}

async function copiesFor(task: Task, change: BackendChange, warnings: Diagnostics): Promise<StateCopy[]> {
  return findCopies(change, await workspaceOf(task), task.job.id, warnings);
}

/** The record changes only once the new backend has answered, and has every copy. Until then, it can all be repeated. */
async function carryOut(
  task: Task,
  change: BackendChange,
  copies: readonly StateCopy[],
  timeoutMs: number,
  warnings: Diagnostics,
): Promise<void> {
  const [{ directory }, { environment, id }] = [task.site, task.job];
  const wait = { runId: id, timeoutMs, signal: task.link.signal };
  const selected = await currentWorkspace(directory, environment);
  const workspace = change.to.hasWorkspaces ? selected : DEFAULT_WORKSPACE;
  if (change.type !== "local") await change.to.holder(workspace).read();
  for (const copy of copies) await copyState(copy, wait, dataDirectory(directory, environment), warnings);
  await change.record();
  if (workspace !== selected) await selectWorkspace(directory, environment, workspace);
  if (change.isFirst) for (const copy of copies) await retireSource(copy, wait, warnings);
}

function copyToWire({ workspace, from, to, overwrites }: StateCopy): MessageInitShape<typeof StateCopySchema> {
  return { workspace, source: from.location, destination: to.location, overwrites };
}
