import { type Diagnostics, error } from "../../../diagnostics/index.js";
import { ListObjectsResponseSchema } from "../../../gen/furrow/v1/state_pb.js";
import { objectsInOrder } from "../../../render/index.js";
import { EMPTY_STATE, objectsIn, type StoredObject } from "../../../state/index.js";
import type { JobInput } from "../../jobs.js";
import { objectToWire } from "../../wire/applied-change.js";
import { parseTargets } from "../addresses.js";
import { listPieces } from "../pieces.js";
import { refuseIfErrors } from "../refusal.js";
import { lookAtState } from "../states.js";
import type { Task } from "../task.js";

export function listObjects(task: Task, input: JobInput<"listObjects">): Promise<void> {
  return task.answer(ListObjectsResponseSchema, async (send) => {
    const diagnostics: Diagnostics = [];
    const targets = parseTargets(input.addresses, diagnostics);
    refuseIfErrors(diagnostics);
    const state = await lookAtState(task, input.state);
    if (state === EMPTY_STATE) return send({ neverStored: true });

    const selected = targets.length > 0 ? objectsIn(state, targets) : [objectsInOrder(state)];
    for (const [i, { text }] of targets.entries()) {
      if (selected[i]?.length === 0) diagnostics.push(error("Not in the state", `The state has nothing at ${text}.`));
    }
    refuseIfErrors(diagnostics);
    const listed = selected.flat().filter((object) => !input.id || idOf(object) === input.id);
    for (const piece of listPieces(listed, describedSize))
      send({ objects: piece.map((object) => objectToWire(object)) });
  });
}

function idOf({ attributes }: StoredObject): unknown {
  return "json" in attributes ? JSON.parse(attributes.json)?.id : attributes.flatmap.get("id");
}

function describedSize({ address, provider, dependencies }: StoredObject): number {
  return dependencies.reduce((size, { length }) => size + length, address.text.length + provider.text.length);
}
