import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { EMPTY_STATE, writeStateFile } from "../../src/state/index.js";
import { placeOf } from "../support/configuration.js";
import { fileWith, fixture, PROVIDER, read, stateOf } from "./examples.js";

const rewritten = (text) => writeStateFile(stateOf(text), "1.11.4");

// Terraform 1.11.4 wrote format-4.tfstate, and made format-3-upgraded.tfstate from format-3.tfstate.
describe("as Terraform does", () => {
  const original = fixture("format-4.tfstate");

  test("a file is written back byte for byte, whatever order its objects are held in", () => {
    const state = stateOf(original);
    expect(writeStateFile({ ...state, objects: new Map([...state.objects].reverse()) }, "1.11.4")).toBe(original);
  });

  test("layout, line ends and escapes do not matter", () => {
    expect(rewritten(JSON.stringify(JSON.parse(original)))).toBe(original);
    expect(rewritten(original.replaceAll("\n", "\r\n"))).toBe(original);
  });

  test("fields may come in any order", () => {
    const reversed = (object) => Object.fromEntries(Object.entries(object).reverse());
    const json = JSON.parse(original);
    expect(rewritten(JSON.stringify(reversed({ ...json, resources: json.resources.map(reversed) })))).toBe(original);
  });

  test("format 3 is upgraded", () => {
    expect(rewritten(fixture("format-3.tfstate"))).toBe(fixture("format-3-upgraded.tfstate"));
  });

  test("an empty file is no state, and no state has every field", () => {
    expect(stateOf(" \n")).toBe(EMPTY_STATE);
    expect(writeStateFile(EMPTY_STATE, "1.11.4")).toBe(
      '{\n  "version": 4,\n  "terraform_version": "1.11.4",\n  "serial": 0,\n  "lineage": "",\n  "outputs": {},\n  "resources": [],\n  "check_results": null\n}\n',
    );
  });
});

test("an object without attributes is an empty one", () => {
  expect(stateOf(fileWith('{"attributes": null}')).objects.get("a.b").attributes).toEqual({ json: "{}" });
});

test("numbers keep every digit", () => {
  const digits = "9007199254740993.000000000000000000001";
  const text = fileWith(`{"attributes": {"n": ${digits}}}`).replace(
    '"serial"',
    `"outputs": {"o": {"value": ${digits}, "type": "number"}}, "serial"`,
  );
  expect(rewritten(text)).toContain(`"n": ${digits}\n`);
  expect(rewritten(text)).toContain(`"value": ${digits},`);
});

test("any attributes are laid out as JSON.stringify would, and keep their meaning", () => {
  const property = fc.property(fc.jsonValue({ stringUnit: "grapheme" }), (value) => {
    const written = rewritten(fileWith(JSON.stringify({ attributes: { value } }, null, "\t")));
    const parsed = JSON.parse(written);
    expect(JSON.stringify(parsed.resources[0].instances[0].attributes)).toBe(JSON.stringify({ value }));
    expect(written.replace(/\\u(003c|003e|0026|2028|2029)/g, (found) => JSON.parse(`"${found}"`))).toBe(
      `${JSON.stringify(parsed, null, 2)}\n`,
    );
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("the fields of later releases and of OpenTofu survive, and unknown ones are dropped", () => {
  const instance = {
    index_key: "eu",
    provider: `${PROVIDER}.region["eu"]`,
    schema_version: 1,
    attributes: {},
    sensitive_attributes: [],
    identity_schema_version: 2,
    identity: { id: "x" },
    private: "AAH/",
    skip_destroy: true,
  };
  const [resource] = JSON.parse(rewritten(fileWith(JSON.stringify({ ...instance, later: [1] })))).resources;
  expect(resource).toEqual({ mode: "managed", type: "a", name: "b", instances: [instance] });
});

test("a resource whose instances differ in provider still names one, which Terraform needs", () => {
  const text = fileWith('{"index_key": 0}', JSON.stringify({ index_key: 1, provider: `${PROVIDER}.west` }));
  const [resource] = JSON.parse(rewritten(text)).resources;
  expect([resource.provider, ...resource.instances.map((each) => each.provider)]).toEqual([
    PROVIDER,
    undefined,
    `${PROVIDER}.west`,
  ]);
});

describe("a file that cannot be used", () => {
  const secret = '"attributes": {"password": "hunter2"}';
  test.each([
    ["stops before", 3, fileWith(`{${secret}}`).slice(0, -8)],
    ["a value is expected", 3, fileWith('{"attributes": {"password": hunter2}}')],
    ["valid escape", 3, fileWith('{"attributes": {"password": "\\hunter2"}}')],
    ["more text follows", 4, `${fileWith(`{${secret}}`)}\nhunter2`],
    ["a.b is recorded a second time", 4, fileWith("{}", `{${secret}}`)],
    ['"status"', 3, fileWith(`{"status": "hunter2", ${secret}}`)],
    ['"index_key"', 3, fileWith(`{"index_key": 1.5, ${secret}}`)],
    ["eight characters", 3, fileWith('{"deposed": "hunter2"}')],
    ["base64", 3, fileWith('{"private": "hunter2!"}')],
    ["resource addresses", 3, fileWith('{"dependencies": ["hunter2"]}')],
    ["sensitive paths", 3, fileWith('{"sensitive_attributes": [["hunter2"]]}')],
    ["provider's address", 2, fileWith("{}").replace("provider[", "hunter2[")],
    ['"mode"', 2, fileWith("{}").replace("managed", "hunter2")],
    ["does not fit", 2, '{"version": 4, "outputs":\n{"o": {"value": "hunter2", "type": "number"}}}'],
    ["an object is expected", 1, '["hunter2"]'],
    ["state format 5", 2, '{"resources": "hunter2",\n"version": 5}'],
    ["state format 2", 1, '{"version": 2}'],
    ['no "version"', 1, '{"resources": []}'],
    ["show -json", 1, '{"format_version": "1.0"}'],
    ["encrypted by OpenTofu", 2, '{"serial": 1, "encrypted_data": "hunter2",\n"encryption_version": "v0"}'],
  ])("says %s on line %i, and shows none of its text", (cause, line, text) => {
    const { state, diagnostics } = read(text);
    expect(state).toBeUndefined();
    expect(diagnostics.map(placeOf)).toEqual([`error terraform.tfstate:${line}`]);
    expect(diagnostics[0].detail).toContain(cause);
    expect(JSON.stringify(diagnostics)).not.toContain("hunter2");
  });

  test("is refused wherever it is cut or broken, unless it is still JSON", () => {
    const whole = JSON.stringify(JSON.parse(fixture("format-4.tfstate")));
    const patch = fc.constantFrom("", '"', "\\", "{", "}", "[", "]", ",", ":", "0", "-", "\n", "null");
    const property = fc.property(fc.integer({ min: 1, max: whole.length - 1 }), patch, (at, text) => {
      expect(read(whole.slice(0, at)).state).toBeUndefined();
      const broken = whole.slice(0, at) + text + whole.slice(at + 1);
      if (read(broken).state) expect(() => JSON.parse(broken)).not.toThrow();
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });
});

test("no nesting of attributes is too deep to read", () => {
  const json = `${"[".repeat(200_000)}${"]".repeat(200_000)}`;
  expect(stateOf(fileWith(`{"attributes": ${json}}`)).objects.get("a.b").attributes).toEqual({ json });
});

test.each(["1e999999999", '"Inf"'])("an output of %s is refused, since it could not be written back", (value) => {
  const { state, diagnostics } = read(`{"version":4,"outputs":{"a":{"value":[${value}],"type":["list","number"]}}}`);
  expect([state, diagnostics[0].detail]).toEqual([undefined, expect.stringContaining("does not fit")]);
});
