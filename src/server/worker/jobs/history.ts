import { objectKey } from "../../../addresses/index.js";
import { type Diagnostics, error } from "../../../diagnostics/index.js";
import {
  DiffWorkspaceVersionsResponseSchema,
  ListWorkspaceVersionsResponseSchema,
  RestoreWorkspaceVersionResponseSchema,
} from "../../../gen/furrow/v1/history_pb.js";
import { withStateEdit } from "../../../runs/index.js";
import { changedAttributes, compareObjects, diffStates, type State, type StoredObject } from "../../../state/index.js";
import { compareText } from "../../../values/index.js";
import type { JobInput } from "../../jobs.js";
import { objectToWire, outputToWire } from "../../wire/applied-change.js";
import { versionToWire } from "../../wire/workspace.js";
import { changedState, storeState } from "../edited-state.js";
import { cursorOf, pageLimit, pageToken } from "../paging.js";
import { listPieces } from "../pieces.js";
import { Refusal } from "../refusal.js";
import type { Task } from "../task.js";
import { catalogOf, recoveredWorkspace } from "../workspaces.js";

export function listWorkspaceVersions(task: Task, input: JobInput<"listWorkspaceVersions">): Promise<void> {
  return task.answer(ListWorkspaceVersionsResponseSchema, async (send) => {
    const { history } = await recoveredWorkspace(task, input.name);
    const listing = `version ${history.id}`;
    const limit = pageLimit(input.pageSize);
    const found = await history.versions(cursorOf(listing, input.pageToken).version, limit + 1);
    const nextPageToken = found.length > limit ? pageToken(listing, { version: found[limit - 1]?.number }) : "";
    send({ versions: found.slice(0, limit).map(versionToWire), nextPageToken });
  });
}

export function diffWorkspaceVersions(task: Task, input: JobInput<"diffWorkspaceVersions">): Promise<void> {
  return task.answer(DiffWorkspaceVersionsResponseSchema, async (send) => {
    const { history } = await recoveredWorkspace(task, input.name);
    const to = input.to ?? (await history.head()).latest?.number ?? 0;
    const from = input.from ?? Math.max(to - 1, 0);
    const [after, before] = [await history.state(to), await history.state(from)];
    const { objects, outputs } = differing(before, after);

    send({ from, to });
    for (const piece of listPieces(objects, describedSize)) {
      const differences = piece.map(({ address, deposedKey }) => {
        const [old, current] = [before, after].map((state) => state.objects.get(objectKey(address, deposedKey)));
        const attributes = old && current ? changedAttributes(old.attributes, current.attributes) : [];
        return { before: old && objectToWire(old), after: current && objectToWire(current), attributes };
      });
      send({ from, to, objects: differences });
    }
    for (const name of outputs) {
      const [old, current] = [before, after].map((state) => {
        const output = state.outputs.get(name);
        return output && outputToWire(name, output, input.values);
      });
      send({ from, to, outputs: [{ before: old, after: current }] });
    }
  });
}

export function restoreWorkspaceVersion(task: Task, input: JobInput<"restoreWorkspaceVersion">): Promise<void> {
  return task.answer(RestoreWorkspaceVersionResponseSchema, async (send) => {
    if (input.version === 0) throw new Refusal([error("No such version", "Versions are numbered from 1.")]);
    const workspace = await catalogOf(task, input.version).open(input.name);
    const wait = { runId: task.job.id, timeoutMs: input.lockTimeoutMilliseconds, signal: task.link.signal };
    await withStateEdit(workspace, wait, async (edit) => {
      const warnings: Diagnostics = [];
      const result = changedState(edit, diffStates(edit.state, await workspace.history.state(input.version)));
      await storeState(edit, result, warnings);
      const { latest } = await workspace.history.head();
      const version = latest && versionToWire(latest);
      send({ diagnostics: warnings.map(task.toWire), version, changed: result !== edit.state });
    });
  });
}

/** The objects, from either side, and the names of the outputs. Both are in order. */
function differing(before: State, after: State): { objects: StoredObject[]; outputs: string[] } {
  const objects: StoredObject[] = [];
  const outputs: string[] = [];
  for (const change of diffStates(before, after)) {
    if (change.kind === "put-object") objects.push(change.object);
    else if (change.kind === "put-output" || change.kind === "delete-output") outputs.push(change.name);
  }
  for (const [key, object] of before.objects) if (!after.objects.has(key)) objects.push(object);
  return { objects: objects.sort(compareObjects), outputs: outputs.sort(compareText) };
}

/** Roughly, for both sides. */
function describedSize({ address, provider, dependencies }: StoredObject): number {
  return 2 * dependencies.reduce((size, { length }) => size + length, address.text.length + provider.text.length);
}
