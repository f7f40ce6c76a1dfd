import { describe, expect, test } from "vitest";
import { parseResourceInstance, parseTarget, targetContains } from "../../src/addresses/index.js";
import {
  EMPTY_STATE,
  moveObjects,
  objectsIn,
  overwriteConflict,
  overwritten,
  removeObjects,
  replaceProvider,
  StateDraft,
  setTainted,
} from "../../src/state/index.js";
import { PROVIDER, stateOf } from "./examples.js";

/** Each line is an address, `#` for a deposed object or `!` for a tainted one, and then its dependencies. */
function stateWith(lines, version = {}, providers = {}) {
  const resources = lines.map((line) => {
    const [head, ...dependencies] = line.split(" ");
    const { module, resource, key, text } = parseResourceInstance(head.replace(/[#!]$/, ""));
    const deposed = head.endsWith("#") ? "00000001" : undefined;
    const status = head.endsWith("!") ? "tainted" : undefined;
    const instances = [{ index_key: key, deposed, status, schema_version: 0, attributes: {}, dependencies }];
    return { module: module.text, ...resource, provider: providers[text] ?? PROVIDER, instances };
  });
  return stateOf(JSON.stringify({ version: 4, lineage: "l", serial: 5, ...version, resources }));
}

function after(state, changes) {
  const draft = new StateDraft(state);
  for (const change of changes) draft.apply(change);
  return draft.snapshot();
}

function linesOf(state) {
  const line = ({ address, deposedKey, tainted, dependencies }) =>
    [address.text + (deposedKey ? "#" : "") + (tainted ? "!" : ""), ...dependencies].join(" ");
  return [...state.objects.values()].map(line).sort();
}

describe("a move", () => {
  function moved(lines, from, to) {
    const [state, diagnostics] = [stateWith(lines), []];
    const move = moveObjects(state, state, parseTarget(from), parseTarget(to), diagnostics);
    return move ? linesOf(after(state, [...move.departures, ...move.arrivals])) : diagnostics[0].detail;
  }

  test.each([
    ["takes deposed objects and the taint along", ["t.a!", "t.a#"], "t.a", "t.b[0]", ["t.b[0]!", "t.b[0]#"]],
    ["takes a resource's every instance", ["t.a[0]", "t.a[1]"], "t.a", "t.b", ["t.b[0]", "t.b[1]"]],
    ["takes one instance", ["t.a[0]", "t.a[1]"], "t.a[1]", 't.a["k"]', ['t.a["k"]', "t.a[0]"]],
    ["leaves keyed instances beside one without a key", ["t.a", "t.a[0]"], "t.a", "t.b", ["t.a[0]", "t.b"]],
    [
      "empties the dependencies that name the resource",
      ["t.a t.z", "t.ab", "t.c t.a t.z", "t.c# t.a", "t.d t.ab"],
      "t.a",
      "t.n",
      ["t.ab", "t.c", "t.c# t.a", "t.d t.ab", "t.n t.z"],
    ],
    [
      "takes a module's descendants",
      ["module.a.t.r t.z", "module.a.module.b[0].t.r module.a.t.r", "module.ab.t.r", "t.c module.ab.t.r"],
      "module.a",
      "module.n[1]",
      ["module.ab.t.r", "module.n[1].module.b[0].t.r", "module.n[1].t.r t.z", "t.c module.ab.t.r"],
    ],
    [
      "keeps dependencies on a module with keys",
      ["module.a[0].t.r", "t.c module.a.t.r"],
      "module.a[0]",
      "module.a[1]",
      ["module.a[1].t.r", "t.c module.a.t.r"],
    ],
  ])("%s", (_, lines, from, to, expected) => {
    expect(moved(lines, from, to)).toEqual(expected);
  });

  test.each([
    ["t.none", "t.n", /nothing there/],
    ["t.a", "t.a", /has t\.a already/],
    ["t.a", "t.gone", /has t\.gone already/],
    ["t.c", "t.a", /has t\.a already/],
    ["t.c", "t.n[0]", /whole resource/],
    ["t.a", "u.a", /keeps its type/],
    ["t.a", "data.t.a", /swap roles/],
    ["t.a", "module.n", /a resource too/],
    ["module.m", "module.n", /one by one/],
    ["module.m[0]", "t.n", /a module too/],
    ["module.m[0]", "module.m[1]", /has module\.m\[1\] already/],
  ])("from %s to %s is refused", (from, to, reason) => {
    expect(moved(["t.a", "t.gone#", "t.c[0]", "module.m[0].t.r", "module.m[1].t.s"], from, to)).toMatch(reason);
  });

  test("into a resource takes that resource's provider", () => {
    const state = stateWith(["t.a", "t.b[0]"], {}, { "t.a": `${PROVIDER}.west` });
    const { arrivals } = moveObjects(state, state, parseTarget("t.a"), parseTarget("t.b[1]"), []);
    expect(arrivals.map(({ object }) => object.provider.text)).toEqual([PROVIDER]);
  });

  test("to another state may keep its address, and leaves the source's dependencies", () => {
    const state = stateWith(["t.a", "t.b t.a"]);
    const move = moveObjects(state, EMPTY_STATE, parseTarget("t.a"), parseTarget("t.a"), []);
    expect(linesOf(after(state, move.departures))).toEqual(["t.b t.a"]);
    expect(linesOf(after(EMPTY_STATE, move.arrivals))).toEqual(["t.a"]);
  });
});

test("addresses select what they do as targets", () => {
  const state = stateWith(["t.a", "t.a[0]", "data.t.a", "module.m.t.a", "module.m[0].module.n.t.a", "module.mm.t.a"]);
  const texts = [
    "t.a",
    "t.a[0]",
    "module.m",
    "module.m[0]",
    "module.m.t.a",
    "module.m.module.n",
    "module.m[0].module.n",
  ];
  const targets = texts.map(parseTarget);
  const all = [...state.objects.values()];
  expect(objectsIn(state, targets)).toEqual(
    targets.map((target) => all.filter(({ address }) => targetContains(target, address))),
  );
});

test("a removal names each instance once, and warns of an address that holds nothing", () => {
  const [state, diagnostics] = [stateWith(["t.a[0]", "t.a[0]#", "t.a[1]", "t.b t.a"]), []];
  const { changes, subjects } = removeObjects(state, ["t.a", "t.a[0]", "t.z"].map(parseTarget), diagnostics);
  expect(linesOf(after(state, changes))).toEqual(["t.b t.a"]);
  expect(subjects).toEqual([{ address: "t.a[0]" }, { address: "t.a[1]" }]);
  expect(diagnostics).toMatchObject([{ severity: "warning", detail: expect.stringContaining("t.z") }]);
});

test.each([
  ["t.a", true, false, "t.a!"],
  ["t.b", true, false, "t.b!"],
  ["t.b", false, false, "t.b"],
  ["t.a", false, true, "error Not tainted"],
  ["data.t.d", true, true, "error Cannot be tainted"],
  ["t.old", true, true, "error No current object"],
  ["t.z", true, false, "error Not in the state"],
  ["t.z", false, true, "warning Not in the state"],
])("%s, to be tainted: %s, may be missing: %s", (text, tainted, allowMissing, expected) => {
  const [state, diagnostics] = [stateWith(["t.a", "t.b!", "t.old#", "data.t.d"]), []];
  const edit = setTainted(state, parseResourceInstance(text), { tainted, allowMissing }, diagnostics);
  const reported = diagnostics.map(({ severity, summary }) => `${severity} ${summary}`);
  expect([...linesOf(after(EMPTY_STATE, edit?.changes ?? [])), ...reported]).toEqual([expected]);
});

test("a new provider keeps the module and alias of the old", () => {
  const providers = { "t.a[0]": `module.m.${PROVIDER}.west`, "t.b": 'provider["example.com/x/other"]' };
  const edit = replaceProvider(
    stateWith(["t.a[0]", "t.b"], {}, providers),
    "registry.terraform.io/hashicorp/aws",
    "a.b/c/d",
  );
  expect(edit.changes.map(({ object }) => object.provider.text)).toEqual(['module.m.provider["a.b/c/d"].west']);
  expect(edit.subjects).toEqual([{ address: "t.a" }]);
});

test.each([
  [["t.a"], ["t.a"], {}, undefined, "l 5"],
  [["t.a"], ["t.b"], { serial: 7 }, undefined, "l 8"],
  [["t.a"], ["t.b"], {}, "The states have diverged", "l 6"],
  [["t.a"], ["t.a"], { serial: 4 }, "The stored state is newer", "l 4"],
  [["t.a"], ["t.b"], { lineage: "m", serial: 9 }, "The states are unrelated", "m 10"],
  [["t.a"], ["t.b"], { lineage: "", serial: 1 }, undefined, "l 2"],
  [[], ["t.b"], { lineage: "m", serial: 1 }, undefined, "m 2"],
])("%j overwritten by %j at %j", (had, given, version, conflict, result) => {
  const [current, incoming] = [stateWith(had), stateWith(given, version)];
  const { lineage, serial } = overwritten(current, incoming, "fresh");
  expect([overwriteConflict(current, incoming)?.summary, `${lineage} ${serial}`]).toEqual([conflict, result]);
});
