import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import {
  decodePlan,
  decodePlanHeader,
  encodePlan,
  PlanEncoder,
  packPlanFile,
  unpackPlanFile,
} from "../../src/plan/index.js";
import { EMPTY_STATE } from "../../src/state/index.js";
import { EPHEMERAL, nullValue, objectValue, STRING, stringValue, withMarks } from "../../src/values/index.js";
import { change, comparable, samplePlan, stateOf, storedObject, thing } from "./sample.js";

const expectSame = (decoded, saved) => expect(comparable(decoded)).toEqual(comparable(saved));
const sizeOf = (parts) => parts.reduce((size, part) => size + part.length, 0);

test("a plan comes back whole from its parts, and from a file", () => {
  const saved = samplePlan();
  expectSame(decodePlan(encodePlan(saved)), saved);
  expectSame(decodePlan(unpackPlanFile(packPlanFile(encodePlan(saved)))), saved);
});

test("a file in format 1 opens as it was saved", () => {
  const file = readFileSync(new URL("fixtures/format-1.plan", import.meta.url));
  expectSame(decodePlan(unpackPlanFile(file)), samplePlan());
});

test("a first plan, with nothing in it, comes back", () => {
  const empty = {
    changes: [],
    drift: [],
    deferred: [],
    outputs: [],
    checks: [],
    variables: new Map(),
    schemas: new Map(),
  };
  const saved = samplePlan({
    ...empty,
    mode: "destroy",
    errored: true,
    storedState: EMPTY_STATE,
    priorState: EMPTY_STATE,
  });
  expectSame(decodePlan(encodePlan(saved)), saved);
});

test("changes can be sent as they are decided, in any order, and the finished plan has the last word", () => {
  const saved = samplePlan();
  const { changes, drift, deferred } = saved.plan;
  const encoder = new PlanEncoder();
  const decided = [changes[3], drift[0], change("cloud_thing.withdrawn"), deferred[0].change, changes[0], changes[0]];
  const parts = [...decided.flatMap((each) => encoder.change(each)), ...encoder.finish(saved)];
  expectSame(decodePlan(parts), saved);
  expectSame(decodePlan(parts.toReversed()), saved);
  expect(() => encoder.change(change("cloud_thing.late"))).toThrow("finished");
});

test("the header says what a plan may be applied to", () => {
  const { providers, stateLocation } = samplePlan();
  expect(decodePlanHeader(encodePlan(samplePlan()))).toEqual({
    mode: "normal",
    timestamp: "2030-01-02T03:04:05Z",
    lineage: "a-lineage",
    serial: 7,
    errored: false,
    complete: false,
    applyable: true,
    providers,
    stateLocation,
    workspace: "staging",
  });
});

test("no part is much over 1 MiB, however large a value or a file is", () => {
  const huge = randomBytes(3 << 20);
  const changes = [change("cloud_thing.huge", "create", { after: thing("1", stringValue(huge.toString("base64"))) })];
  const parts = encodePlan({ ...samplePlan({ changes }), snapshot: new Map([["huge.tf", huge]]) });
  expect(Math.max(...parts.map((part) => part.length))).toBeLessThan((1 << 20) + 64);

  const { plan, snapshot } = decodePlan(parts);
  expect(plan.changes[0].after.entries.get("input").value === huge.toString("base64")).toBe(true);
  expect(huge.equals(snapshot.get("huge.tf"))).toBe(true);
});

test("a change's part repeats neither its type, its provider nor its dependencies", () => {
  const wide = objectValue(Array.from({ length: 200 }, (_, index) => [`attribute_${index}`, nullValue(STRING)]));
  const dependencies = Array.from({ length: 200 }, (_, index) => `cloud_thing.dependency_${index}`);
  const none = nullValue(wide.type);
  const deletion = { dependencies, createBeforeDestroy: false };
  const parts = new PlanEncoder().change(change("cloud_thing.a[5]", "forget", { before: none, after: none, deletion }));
  expect(sizeOf(parts)).toBeLessThan(60);
});

test("many changes of many types keep their order and their types", () => {
  const changes = Array.from({ length: 1100 }, (_, index) =>
    change(`cloud_thing.many[${index}]`, "create", {
      after: thing("1", objectValue([[`k${index % 20}`, stringValue("v")]])),
    }),
  );
  expectSame(decodePlan(encodePlan(samplePlan({ changes }))).plan.changes, changes);
});

test("what the two states share is stored once, and decoded once", () => {
  const objects = Array.from({ length: 1500 }, (_, index) =>
    storedObject(`cloud_thing.many[${index}]`, JSON.stringify({ id: randomBytes(100).toString("hex") })),
  );
  const storedState = stateOf(objects);
  const alone = encodePlan(samplePlan({ storedState: stateOf([]), priorState: storedState }));
  const both = encodePlan(samplePlan({ storedState, priorState: stateOf(objects.map((object) => ({ ...object }))) }));
  expect(sizeOf(both)).toBeLessThan(sizeOf(alone) * 1.05);

  const { plan } = decodePlan(both);
  expect(plan.priorState.objects.size).toBe(1500);
  expect(plan.priorState.objects.get("cloud_thing.many[1499]")).toBe(
    plan.storedState.objects.get("cloud_thing.many[1499]"),
  );
});

test("an ephemeral value is refused, wherever it is, and the encoder carries on", () => {
  const token = withMarks(stringValue("t0ken"), EPHEMERAL);
  const encoder = new PlanEncoder();
  expect(() => encoder.change(change("cloud_thing.a", "create", { after: thing("1", token) }))).toThrow("no mark but");
  expect(() => encodePlan(samplePlan({ variables: new Map([["token", token]]) }))).toThrow("no mark but");
  expectSame(decodePlan(encoder.finish(samplePlan())), samplePlan());
});
