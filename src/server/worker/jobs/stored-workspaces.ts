import type { StatePage, WorkspaceCatalog, WorkspaceStatus } from "../../../backends/index.js";
import { matchesAny } from "../../../confinement/index.js";
import { type Diagnostics, error } from "../../../diagnostics/index.js";
import {
  CreateWorkspaceResponseSchema,
  DeleteWorkspaceResponseSchema,
  GetWorkspaceResponseSchema,
  ListWorkspaceObjectsResponseSchema,
  ListWorkspaceOutputsResponseSchema,
  ListWorkspacesResponseSchema,
  UpdateWorkspaceResponseSchema,
  type Workspace,
} from "../../../gen/furrow/v1/stored_workspace_pb.js";
import { objectsInOrder } from "../../../render/index.js";
import { retryWhileLocked, withStateEdit } from "../../../runs/index.js";
import type { StoredAttributes } from "../../../state/index.js";
import type { JobInput } from "../../jobs.js";
import { objectToWire, outputsToWire } from "../../wire/applied-change.js";
import { workspaceToWire } from "../../wire/workspace.js";
import { cursorOf, pageLimit, pageToken } from "../paging.js";
import { Refusal } from "../refusal.js";
import { givenState } from "../states.js";
import type { Task } from "../task.js";
import { catalogOf, recoveredWorkspace } from "../workspaces.js";

/** How many workspaces are read at once, in search of those that a caller may see. */
const SCAN_SIZE = 200;

export function createWorkspace(task: Task, input: JobInput<"createWorkspace">): Promise<void> {
  return task.answer(CreateWorkspaceResponseSchema, async (send) => {
    const catalog = catalogOf(task);
    const given = input.tfstate && givenState(input.tfstate);
    await catalog.create(input.name, given && { ...given, lineage: given.lineage || task.job.id }, input.keepVersions);
    send({ workspace: await describe(catalog, input.name) });
  });
}

export function getWorkspace(task: Task, { name }: JobInput<"getWorkspace">): Promise<void> {
  return task.answer(GetWorkspaceResponseSchema, async (send) => {
    send({ workspace: await describe(catalogOf(task), name) });
  });
}

export function listWorkspaces(task: Task, input: JobInput<"listWorkspaces">): Promise<void> {
  return task.answer(ListWorkspacesResponseSchema, async (send) => {
    const limit = pageLimit(input.pageSize);
    const { after } = cursorOf("workspaces", input.pageToken);
    const found = await firstMatching(catalogOf(task), input.readable, after, limit + 1);
    const nextPageToken = found.length > limit ? pageToken("workspaces", { after: found[limit - 1]?.name }) : "";
    send({ workspaces: found.slice(0, limit).map(workspaceToWire), nextPageToken });
  });
}

export function updateWorkspace(task: Task, input: JobInput<"updateWorkspace">): Promise<void> {
  return task.answer(UpdateWorkspaceResponseSchema, async (send) => {
    const catalog = catalogOf(task);
    const workspace = await catalog.open(input.name);
    const lock = await retryWhileLocked(() => workspace.lock(), input.lockTimeoutMilliseconds, task.link.signal);
    try {
      if (input.keepVersions !== undefined) await lock.keepVersions(input.keepVersions);
    } finally {
      await lock.release();
    }
    send({ workspace: await describe(catalog, input.name) });
  });
}

export function deleteWorkspace(task: Task, input: JobInput<"deleteWorkspace">): Promise<void> {
  return task.answer(DeleteWorkspaceResponseSchema, async () => {
    const catalog = catalogOf(task);
    const workspace = await catalog.open(input.name);
    if (input.force) return catalog.delete(workspace);
    const wait = { runId: task.job.id, timeoutMs: input.lockTimeoutMilliseconds, signal: task.link.signal };
    await withStateEdit(workspace, wait, async (edit) => {
      const warnings: Diagnostics = [];
      await edit.settle(warnings);
      const refuse = (reason: string): Refusal => {
        const detail = `The workspace "${input.name}" ${reason}, or delete it by force and lose track of what exists.`;
        return new Refusal([...warnings, error("The workspace is not empty", detail)]);
      };
      const tracked = [...edit.state.objects.values()].filter(({ address }) => address.resource.mode === "managed");
      if (tracked.length > 0) throw refuse(`tracks ${tracked.length} of your objects. Destroy them first`);
      if (await workspace.journal.exists()) throw refuse("has interrupted operations. See to them and apply once");
      await catalog.delete(workspace);
    });
  });
}

export function listWorkspaceObjects(task: Task, input: JobInput<"listWorkspaceObjects">): Promise<void> {
  return task.answer(ListWorkspaceObjectsResponseSchema, async (send) => {
    const { state, version, nextPageToken } = await readPage(task, "object", input);
    const objects = objectsInOrder(state).map((object) => ({
      object: objectToWire(object),
      attributesJson: input.revealAttributes ? jsonOf(object.attributes) : "",
    }));
    send({ objects, version, nextPageToken });
  });
}

export function listWorkspaceOutputs(task: Task, input: JobInput<"listWorkspaceOutputs">): Promise<void> {
  return task.answer(ListWorkspaceOutputsResponseSchema, async (send) => {
    const { state, version, nextPageToken } = await readPage(task, "output", input);
    send({ outputs: outputsToWire(state, input.values), version, nextPageToken });
  });
}

/** At least `count`, if there are that many. */
async function firstMatching(
  catalog: WorkspaceCatalog,
  patterns: readonly string[],
  start: string | undefined,
  count: number,
): Promise<WorkspaceStatus[]> {
  const found: WorkspaceStatus[] = [];
  let after = start;
  for (let size = count; found.length < count; size = Math.max(count, SCAN_SIZE)) {
    const batch = await catalog.list(after, size);
    found.push(...batch.filter(({ name }) => matchesAny(patterns, name)));
    if (batch.length < size) break;
    after = batch.at(-1)?.name;
  }
  return found;
}

async function readPage(
  task: Task,
  group: "object" | "output",
  input: JobInput<"listWorkspaceObjects" | "listWorkspaceOutputs">,
): Promise<StatePage & { nextPageToken: string }> {
  const { name = "", version: asked } = input.workspace ?? {};
  const { history } = await (input.pageToken ? catalogOf(task).open(name) : recoveredWorkspace(task, name));
  const listing = `${group} ${history.id}`;
  const { version = asked || undefined, after } = cursorOf(listing, input.pageToken);
  const page = await history.page(version, { group, after, limit: pageLimit(input.pageSize) });
  return { ...page, nextPageToken: page.next ? pageToken(listing, { version: page.version, after: page.next }) : "" };
}

async function describe(catalog: WorkspaceCatalog, name: string): Promise<Workspace | undefined> {
  const status = await catalog.status(name);
  return status && workspaceToWire(status);
}

function jsonOf(attributes: StoredAttributes): string {
  return "json" in attributes ? attributes.json : JSON.stringify(Object.fromEntries(attributes.flatmap));
}
