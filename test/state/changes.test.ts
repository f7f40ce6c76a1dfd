import { expect, test } from "vitest";
import { diffStates, EMPTY_STATE, StateDraft, statesEqual } from "../../src/state/index.js";
import { fileWith, fixture, PROVIDER, stateOf } from "./examples.js";

const full = stateOf(fixture("format-4.tfstate"));
const old = stateOf(fixture("format-3.tfstate"));

test.each([
  [EMPTY_STATE, full],
  [full, old],
  [old, EMPTY_STATE],
])("the difference turns one state into the other (%#)", (before, after) => {
  const draft = new StateDraft(before);
  for (const change of diffStates(before, after)) draft.apply(change);
  expect(draft.snapshot()).toEqual({ ...after, lineage: before.lineage, serial: before.serial });
});

test("a draft changes neither its base nor an earlier snapshot", () => {
  const draft = new StateDraft(full);
  const snapshot = draft.snapshot();
  draft.apply({ kind: "delete-object", address: draft.get("terraform_data.c").address, deposedKey: undefined });
  expect([draft, snapshot, full].map(({ objects }) => objects.has("terraform_data.c"))).toEqual([false, true, true]);
});

test("serial, lineage and the order of checks and sensitive paths are not content", () => {
  const objects = new Map(
    [...full.objects].map(([key, object]) => [key, { ...object, sensitivePaths: object.sensitivePaths.toReversed() }]),
  );
  expect(statesEqual(full, { ...full, serial: 99, lineage: "x", objects, checks: full.checks.toReversed() })).toBe(
    true,
  );
  expect(statesEqual(full, { ...full, checks: full.checks.slice(1) })).toBe(false);
});

test.each([
  { status: "tainted" },
  { provider: `${PROVIDER}.west` },
  { schema_version: 1 },
  { attributes: { id: "y" } },
  { attributes: null, attributes_flat: { id: "x" } },
  { sensitive_attributes: [[{ type: "get_attr", value: "id" }]] },
  { identity: { id: "x" } },
  { private: "AA==" },
  { dependencies: ["a.c"] },
  { create_before_destroy: true },
  { skip_destroy: true },
])("%j is a change", (fields) => {
  const state = (extra) => stateOf(fileWith(JSON.stringify({ attributes: { id: "x" }, ...extra })));
  expect(diffStates(state({}), state(fields)).map(({ kind }) => kind)).toEqual(["put-object"]);
  expect(diffStates(state(fields), state(fields))).toEqual([]);
});
