import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { resolveVariables } from "../../src/config/index.js";
import { decodeText, hasErrors } from "../../src/diagnostics/index.js";
import * as hcl from "../../src/hcl/index.js";
import { readCliConfig } from "../../src/install/cli-config.js";
import { readLockFile } from "../../src/install/index.js";
import { joinParts, PartWriter, unpackSection } from "../../src/plan/format/parts.js";
import { decodePlan, encodePlan, PlanFormatError, packPlanFile, unpackPlanFile } from "../../src/plan/index.js";
import { resolveDiagnostic } from "../../src/render/index.js";
import { readStateFile, stateFromRecords, stateToRecords, writeStateFile } from "../../src/state/index.js";
import * as values from "../../src/values/index.js";
import { randomSource } from "../hcl/random-source.js";
import { samplePlan } from "../plan/sample.js";
import { configurationOf, loadFiles } from "../support/configuration.js";
import { seededRandom } from "../support/random.js";
import { mutate } from "./mutate.js";
import * as samples from "./samples.js";

export interface Target {
  readonly name: string;
  readonly samples: readonly Buffer[];
  /** Whether the bytes were accepted. It throws only on a fault. */
  read(bytes: Buffer, scratch: string): boolean | Promise<boolean>;
}

/** The input of one case, which depends on nothing else. */
export function inputOf(target: Target, seed: number, index: number) {
  return mutate(target.samples, seededRandom(Math.imul(seed, 0x2545f491) + index));
}

const target = (name, inputs, read): Target => ({ name, samples: inputs.map((input) => Buffer.from(input)), read });

/** For a reader that reports mistakes. Each must be fit to show. */
const reporting = (read) => async (bytes, scratch) => {
  const diagnostics = [];
  await read(bytes, diagnostics, scratch);
  for (const diagnostic of diagnostics) {
    const { range } = diagnostic;
    assert(
      !range || (range.start >= 0 && range.start <= range.end && range.end <= range.file.text.length),
      "bad range",
    );
    resolveDiagnostic(diagnostic);
  }
  return !hasErrors(diagnostics);
};

const ofText = (read) =>
  reporting((bytes, diagnostics) => {
    const file = decodeText("input", bytes, diagnostics);
    if (file) read(file, diagnostics);
  });

/** For a reader that throws errors of its own. */
const refusing = (kinds, read) => (bytes) => {
  try {
    read(bytes);
    return true;
  } catch (thrown) {
    if (kinds.some((kind) => thrown instanceof kind)) return false;
    throw thrown;
  }
};

const ofModule = (name) =>
  reporting((bytes, diagnostics) => {
    for (const found of loadFiles({ [name]: bytes, "child/main.tf": "" }).diagnostics) diagnostics.push(found);
  });

function syntaxTargets() {
  const generated = Array.from({ length: 20 }, (_, seed) => randomSource(seededRandom(seed)));
  const evaluating = (parse) => ofText((file, found) => hcl.evaluateConstant(parse(file, found), found));
  return [
    target("native", [samples.MODULE], ofModule("main.tf")),
    target("json", [samples.JSON_MODULE], ofModule("main.tf.json")),
    target("expression", samples.EXPRESSIONS, evaluating(hcl.parseExpression)),
    target("template", samples.TEMPLATES, evaluating(hcl.parseTemplate)),
    target("formatter", [samples.MODULE, ...generated], ofText(checkFormatting)),
  ];
}

function checkFormatting(file, diagnostics) {
  const syntaxErrors = [];
  hcl.parseNative(file, syntaxErrors);
  hcl.splitExpressions(file.text);
  const text = hcl.formatNative(file, diagnostics);
  assert.equal(text === undefined, hasErrors(syntaxErrors), "it formats exactly the files that parse");
  assert(text === undefined || hcl.formatNative({ ...file, text }, []) === text, "its result is settled");
}

function settingsTargets() {
  const { module } = configurationOf(samples.VARIABLES);
  const variables = reporting((content, diagnostics) => {
    const path = content[0] === 0x7b ? "a.tfvars.json" : "a.tfvars";
    resolveVariables(module, [{ kind: "file", path, content }], diagnostics);
  });
  const onDisk = (name, read) =>
    reporting((bytes, diagnostics, scratch) => {
      writeFileSync(join(scratch, name), bytes);
      return read(scratch, diagnostics);
    });
  const cliConfig = async (directory, diagnostics) => {
    await readCliConfig(directory, { TF_CLI_CONFIG_FILE: "cli.tfrc" }, diagnostics);
    // It reports whatever is thrown, and only its own errors have a line.
    const isStray = ({ summary, detail }) => summary === "Invalid CLI configuration" && !/, line \d+: /.test(detail);
    assert.deepEqual(diagnostics.filter(isStray), []);
  };
  return [
    target("variable-file", samples.VARIABLE_FILES, variables),
    target("lock-file", [samples.LOCK_FILE], onDisk(".terraform.lock.hcl", readLockFile)),
    target("cli-config", samples.CLI_CONFIGS, onDisk("cli.tfrc", cliConfig)),
  ];
}

function stateTargets() {
  const folder = "test/state/fixtures";
  const files = readdirSync(folder).map((name) => readFileSync(join(folder, name), "utf8"));
  const states = files.flatMap((text) => readStateFile({ name: "state", text }, []) ?? []);
  const asLines = (state) => stateToRecords(state).map(({ key, value }) => `${key}\t${Buffer.from(value)}`);
  const records = reporting((bytes, diagnostics) => {
    const lines = bytes.toString("latin1").split("\n");
    const patches = lines.map((line) => line.split("\t").map((part) => Buffer.from(part, "latin1")));
    const given = patches.map(([key, value]) => ({ key: String(key), value }));
    checkStorable(stateFromRecords(given, diagnostics), diagnostics);
  });
  return [
    target(
      "state-file",
      files,
      ofText((file, found) => checkStorable(readStateFile(file, found), found)),
    ),
    target(
      "state-records",
      states.map((state) => asLines(state).join("\n")),
      records,
    ),
  ];
}

/** A state that was accepted must not be lost at the next write. */
function checkStorable(state, diagnostics) {
  assert.equal(state === undefined, hasErrors(diagnostics), "a refusal has a reason");
  if (!state) return;
  assert(readStateFile({ name: "state", text: writeStateFile(state, "1.11.4") }, []), "its file reads back");
  assert(stateFromRecords(stateToRecords(state), []), "its records read back");
}

function planTargets() {
  const parts = encodePlan(samplePlan());
  const sections = joinParts(parts).map((section) => unpackSection(section, 1 << 20));
  // The first byte says which section the rest replaces. It gets a right checksum, so that its content is read.
  const withSection = (bytes) => {
    const writer = new PartWriter();
    const all = sections.with((bytes[0] ?? 0) % sections.length, bytes.subarray(1));
    return all.flatMap((section, i) => (i < all.length - 1 ? writer.add(section) : writer.close(section)));
  };
  const numbered = sections.map((section, i) => Buffer.concat([Buffer.of(i), section]));
  const opening = (partsOf) => refusing([PlanFormatError], (bytes) => decodePlan(partsOf(bytes)));
  return [
    target("plan-file", [packPlanFile(parts)], opening(unpackPlanFile)),
    target("plan-content", numbered, opening(withSection)),
  ];
}

function valueTargets() {
  const { CodecError, JsonSyntaxError, DYNAMIC, decodeJson, parseJson } = values;
  const types = samples.TYPED_VALUES.map(([type]) => values.typeFromJson(parseJson(type)));
  const texts = samples.TYPED_VALUES.map(([, text]) => text);
  const known = texts.map((text, i) => decodeJson(parseJson(text), types[i]));
  const unknown = hcl.evaluate(
    hcl.parseExpression({ name: "sample", text: '[a, "x-${a}", a ? 1 : 2, a ? [1] : [1, 2]]' }, []),
    { functions: new Map(), resolve: () => ({ value: values.DYNAMIC_UNKNOWN, consumed: 0 }) },
    [],
  );
  const packed = [
    ...known.map((value, i) => values.encodeMsgpack(value, types[i])),
    values.encodeMsgpack(unknown, DYNAMIC),
  ];
  const anyOf = (readers) => (bytes) =>
    readers.map((read) => refusing([CodecError, JsonSyntaxError], read)(bytes)).includes(true);
  const asJson = (read) => (bytes) => read(parseJson(String(bytes)));
  return [
    target("msgpack", packed, anyOf([...types, DYNAMIC].map((type) => (bytes) => values.decodeMsgpack(bytes, type)))),
    target("json-value", texts, anyOf(types.map((type) => asJson((json) => decodeJson(json, type))))),
    target("untyped-json", texts, anyOf([asJson((json) => decodeJson(json, values.impliedJsonType(json)))])),
    target(
      "json-type",
      samples.TYPED_VALUES.map(([type]) => type),
      anyOf([asJson(values.typeFromJson)]),
    ),
  ];
}

export const TARGETS: readonly Target[] = [
  syntaxTargets,
  settingsTargets,
  stateTargets,
  planTargets,
  valueTargets,
].flatMap((make) => make());
