import { parseProviderConfig, parseResourceInstance, parseTarget } from "../../src/addresses/index.js";
import { blockSchema, staticSchema } from "../../src/schema/index.js";
import {
  attributeStep,
  DYNAMIC,
  DYNAMIC_NULL,
  DYNAMIC_UNKNOWN,
  indexStep,
  listType,
  NUMBER,
  Num,
  nullValue,
  numberValue,
  objectValue,
  SENSITIVE,
  STRING,
  setValue,
  stringValue,
  TRUE,
  tupleValue,
  unknownValue,
  withMarks,
} from "../../src/values/index.js";

const SOURCE = "example.com/acme/cloud";
const provider = parseProviderConfig(`provider["${SOURCE}"]`);

export const thing = (id, input = stringValue("x")) =>
  objectValue([
    ["id", id === undefined ? unknownValue(STRING, { notNull: true, prefix: "i-" }) : stringValue(id)],
    ["input", input],
  ]);
const nothing = nullValue(thing("", DYNAMIC_NULL).type);

export function change(address, action = "create", rest = {}) {
  const basics = { provider, action, before: nothing, after: thing(undefined), replacePaths: [] };
  return { address: parseResourceInstance(address), ...basics, ...rest };
}

export function storedObject(address, json) {
  return {
    address: parseResourceInstance(address),
    deposedKey: undefined,
    provider,
    tainted: false,
    schemaVersion: 2,
    attributes: { json },
    sensitivePaths: [],
    identity: undefined,
    privateData: undefined,
    dependencies: [],
    createBeforeDestroy: false,
  };
}

export function stateOf(objects, rest = {}) {
  const byKey = new Map(objects.map((object) => [object.address.text, object]));
  return { lineage: "a-lineage", serial: 7, objects: byKey, outputs: new Map(), checks: [], ...rest };
}

/**
 * A plan with something in every field. fixtures/format-1.plan holds it as the first release wrote it, so a field
 * that is added later belongs in a sample of its own.
 */
export function samplePlan(overrides = {}) {
  const kept = storedObject("cloud_thing.kept", '{"id":"1","input":null}');
  const check = (status) => ({
    kind: "resource",
    address: "cloud_thing.kept",
    status,
    instances: [{ address: "cloud_thing.kept", status, failures: status === "fail" ? ["Too small."] : [] }],
  });
  const output = (text) => ({ value: stringValue(text), sensitive: false });
  const secret = withMarks(stringValue("hunter2"), SENSITIVE);
  const identity = objectValue([["id", stringValue("1")]]);
  const attribute = { type: STRING, optional: true };
  const config = blockSchema({ attributes: { token: { ...attribute, sensitive: true } } });
  const block = blockSchema({
    attributes: {
      id: { type: STRING, computed: true },
      input: { type: DYNAMIC, required: true, deprecated: true },
      n: { optional: true, nested: { nesting: "map", attributes: { w: { ...attribute, writeOnly: true } } } },
    },
    blocks: {
      rule: { nesting: "set", minItems: 1, maxItems: 3, block: { attributes: { ports: { type: listType(NUMBER) } } } },
      settings: { nesting: "group", block: { deprecated: true } },
    },
  });

  const plan = {
    mode: "normal",
    timestamp: "2030-01-02T03:04:05Z",
    variables: new Map([
      ["exact", numberValue(Num.parse("12345678901234567890.1"))],
      ["none", DYNAMIC_NULL],
    ]),
    applyTimeVariables: ["token"],
    targets: [parseTarget('module.a["é\\n"]')],
    excludes: [parseTarget("data.cloud_thing.b[0]")],
    storedState: stateOf(
      [kept, storedObject("cloud_thing.drifted", '{"id":"2"}'), storedObject("cloud_thing.gone", "{}")],
      {
        outputs: new Map([
          ["stays", output("a")],
          ["goes", output("b")],
        ]),
        checks: [check("pass")],
      },
    ),
    priorState: stateOf(
      [kept, storedObject("cloud_thing.drifted", '{"id":"3"}'), storedObject("data.cloud_thing.read", "{}")],
      {
        outputs: new Map([["stays", output("a")]]),
      },
    ),
    schemas: new Map([
      [
        SOURCE,
        staticSchema({
          config,
          meta: config,
          managed: { cloud_thing: { version: 2, block, identity: { version: 1, block: config } } },
          data: { cloud_thing: { version: 0, block } },
        }),
      ],
    ]),
    changes: [
      change("cloud_thing.kept", "no-op", { before: thing("1"), after: thing("1"), importing: { identity } }),
      change("cloud_thing.marked[0]", "update", {
        before: thing("1", stringValue("hunter2")),
        after: thing("1", secret),
      }),
      change("cloud_thing.old", "delete", {
        deposedKey: "00ff00ff",
        reason: "delete_because_no_resource_config",
        before: thing("1", withMarks(setValue(STRING, [stringValue("a")]), SENSITIVE)),
        after: nothing,
        deletion: { dependencies: [], createBeforeDestroy: true },
      }),
      change('module.a["é\\n"].module.b[2].cloud_thing.c[""]', "create-then-delete", {
        previousAddress: parseResourceInstance("cloud_thing.c"),
        provider: parseProviderConfig(`module.a.provider["${SOURCE}"].west`),
        reason: "replace_because_cannot_update",
        before: thing("1", tupleValue([secret, TRUE])),
        after: thing(undefined, DYNAMIC_UNKNOWN),
        beforeIdentity: identity,
        afterIdentity: unknownValue(identity.type),
        replacePaths: [
          [attributeStep("input"), ...[numberValue(0), stringValue("k"), numberValue(-1), identity].map(indexStep)],
        ],
        privateData: Uint8Array.of(0, 255),
        importing: { id: "" },
        generatedConfig: 'resource "cloud_thing" "c" {}\n',
        deletion: { dependencies: ["cloud_thing.kept"], createBeforeDestroy: true, deposeAs: "0a0b0c0d" },
      }),
    ],
    deferred: [{ reason: "absent_prereq", change: change("data.cloud_thing.later", "read") }],
    outputs: [{ name: "goes", action: "delete", before: stringValue("b"), after: DYNAMIC_NULL, sensitive: true }],
    drift: [change("cloud_thing.drifted", "update", { before: thing("2"), after: thing("3") })],
    relevantAttributes: [{ resource: "cloud_thing.drifted", path: [attributeStep("id")] }],
    checks: [check("fail"), { kind: "var", address: "var.exact", status: "unknown", instances: [] }],
    errored: false,
    complete: false,
    applyable: true,
    ...overrides,
  };
  return {
    plan,
    snapshot: new Map([
      ["main.tf", new TextEncoder().encode('\ufeffmodule "a" { source = "./a" }\r\n')],
      ["a/", new Uint8Array()],
    ]),
    providers: new Map([[SOURCE, { version: "1.2.3", hash: "h1:abc=" }]]),
    stateLocation: '{"path":"terraform.tfstate"}',
    workspace: "staging",
  };
}

/** Plain data with all that matters of a saved plan or any part of one. False counts as absent. */
export function comparable(part) {
  if (part instanceof Num) return part.toString();
  if (part instanceof Uint8Array) return Buffer.from(part).toString("hex");
  if (part instanceof Map) return Object.fromEntries([...part].map(([key, held]) => [key, comparable(held)]));
  if (Array.isArray(part)) return part.map(comparable);
  if (typeof part !== "object" || part === null) return part || undefined;
  if ("resourceTypes" in part) {
    const resources = (mode) => [...part.resourceTypes(mode)].map((type) => [type, part.resource(mode, type)]);
    return comparable([part.config, part.meta, ["managed", "data", "ephemeral"].map(resources)]);
  }
  const fields = "whollyKnown" in part ? { ...part, type: part.type } : part;
  return Object.fromEntries(Object.entries(fields).map(([key, held]) => [key, held === 0 ? 0 : comparable(held)]));
}
