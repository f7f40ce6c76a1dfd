import { describe, expect, test } from "vitest";
import {
  changeToRecord,
  diffStates,
  discardedRecordKeys,
  EMPTY_STATE,
  headerRecord,
  StateDraft,
  stateFromRecords,
  stateToRecords,
} from "../../src/state/index.js";
import { fixture, stateOf } from "./examples.js";

const record = (key, text) => ({ key, value: new TextEncoder().encode(text) });

// Users hold records like these, so this file never changes. A new format gets a new one beside it.
const released = fixture("records-1.txt")
  .trimEnd()
  .split("\n")
  .map((line) => record(...line.split("\t")));

function fold(records) {
  const diagnostics = [];
  return { state: stateFromRecords(records, diagnostics), diagnostics };
}

test("format 1 opens whole, and is written back with the same keys and bytes", () => {
  const { state } = fold(released);
  expect(state).toMatchObject({ lineage: "5f0c", serial: 7, checks: [{ address: "check.up", status: "fail" }] });
  expect(state.objects.get('module.net["eu: \\"west\\""].aws_subnet.zone[0]')).toMatchObject({
    tainted: true,
    attributes: { json: '{"id":"s-1","size":18446744073709551617}' },
    privateData: Uint8Array.of(0, 1, 255),
    dependencies: ["aws_vpc.main"],
  });
  expect(stateToRecords(state)).toEqual(released);
});

test("folding the patches of some changes gives the state after them", () => {
  const before = stateOf(fixture("format-4.tfstate"));
  const after = stateOf(fixture("format-3.tfstate"));
  const patches = [...stateToRecords(before), ...diffStates(before, after).map(changeToRecord), headerRecord(after)];
  expect(fold(patches).state).toEqual(after);
});

test("no records are the empty state", () => {
  expect(fold([]).state).toBe(EMPTY_STATE);
});

describe("a record of an unknown kind", () => {
  test("is kept through an edit if its key says so", () => {
    const kept = { key: "keep:note::x", value: Uint8Array.of(255) };
    const draft = new StateDraft(fold([...released, kept]).state);
    draft.apply({ kind: "delete-output", name: "ids" });
    expect(stateToRecords(draft.snapshot())).toContainEqual(kept);
  });

  test("is discarded if its key says so", () => {
    const records = [...released, record("drop:cache::x", "?")];
    expect(stateToRecords(fold(records).state)).toEqual(released);
    expect(discardedRecordKeys(records.map(({ key }) => key))).toEqual(["drop:cache::x"]);
  });
});

test.each([
  ["does not know", [...released, record("need:action::x", "{}")]],
  ["does not know", [...released, record('need:widget:component.net["eu"]:a.b', "{}")]],
  ["does not know", [...released, record("stray", "{}")]],
  ["record format 2", [record("need:action::x", "{}"), record("need:header::", '{"version":2,"serial":"later"}')]],
  ["is missing", released.slice(1)],
  ["its key names", [...released, { key: "need:object::a.b", value: released[1].value }]],
  ["stops before", [...released, record("need:output::o", '{"value":"hunter2')]],
  ["not UTF-8", [...released, { key: "need:output::o", value: Uint8Array.of(255) }]],
])("a state is refused with: %s", (cause, records) => {
  const { state, diagnostics } = fold(records);
  expect(state).toBeUndefined();
  expect(diagnostics).toMatchObject([{ severity: "error", detail: expect.stringContaining(cause) }]);
  expect(JSON.stringify(diagnostics)).not.toContain("hunter2");
});
