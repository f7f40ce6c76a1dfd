// Gives the real Terraform and this layer the same random schemas, bodies and provider replies.
// For a longer search: SCHEMA_SEEDS=40 npx vitest run test/schema/agreement

import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { hasErrors } from "../../../src/diagnostics/index.js";
import {
  compatibilityProblems,
  decodeBody,
  impliedType,
  normalizeLegacyObject,
  plannedDataObject,
  planProblems,
  proposedObject,
  sensitivePaths,
} from "../../../src/schema/index.js";
import {
  decodeMsgpack,
  encodeMsgpack,
  formatPath,
  hasDynamic,
  markedPaths,
  markPaths,
  objectValue,
  SENSITIVE,
  STRING,
  stringValue,
  tupleType,
  tupleValue,
  typeToJson,
  unknownValue,
  unmarkedDeep,
  walkValue,
  withMarks,
} from "../../../src/values/index.js";
import { scratchDirectory, writeFiles } from "../../support/scratch-directory.js";
import { hasTerraform } from "../../support/terraform.js";
import { bodyOf, plain, scopeOf } from "../support.js";
import { Dice, disturb, randomBody, randomSchema } from "./generate.js";
import { attachTerraform, SOURCE } from "./scripted-provider.js";

const SEEDS = Array.from({ length: Number(process.env.SCHEMA_SEEDS ?? 1) }, (_, index) => index + 1);
const CASES_PER_SEED = 150;

const SHARED = `
  locals {
    secret  = sensitive("s")
    secrets = sensitive(["s"])
  }
  resource "terraform_data" "later" { input = ["x"] }
`;
const object = (entries) => objectValue(Object.entries(entries));
const scope = scopeOf({
  local: object({
    secret: withMarks(stringValue("s"), SENSITIVE),
    secrets: withMarks(tupleValue([stringValue("s")]), SENSITIVE),
  }),
  terraform_data: object({ later: object({ id: unknownValue(STRING), output: unknownValue(tupleType([STRING])) }) }),
});

test.skipIf(!hasTerraform).each(SEEDS)("seed %i", { timeout: 300_000 }, async (seed) => {
  const dice = new Dice(seed);
  const cases = new Map(Array.from({ length: CASES_PER_SEED }, (_, i) => [`scripted_${i}`, randomCase(dice, i)]));
  const directory = scratchDirectory({ "shared.tf": SHARED });
  for (const [type, { source }] of cases) writeFiles(directory, { [`${type}.tf`]: source });

  let lenient = false;
  const blocks = new Map([...cases].map(([type, { block }]) => [type, block]));
  const terraform = await attachTerraform(
    directory,
    blocks,
    replies(dice, cases, () => lenient),
  );

  const validation = errorsByType(JSON.parse(await terraform("validate", "-json")).diagnostics);
  for (const [type, { valid, source }] of cases) {
    expect(valid, `${source}\n${validation.get(type)}`).toBe(!validation.has(type));
    if (valid) continue;
    cases.delete(type);
    rmSync(join(directory, `${type}.tf`));
  }
  writeFiles(directory, { "terraform.tfstate": stateFile(cases) });

  const planning = errorsInLog(await terraform("plan", "-json"));
  for (const [type, { block, source, config, stored, plans }] of cases) {
    const [{ prior, proposed, planned, ...sent }] = plans.splice(0);
    expectSame(unmarkedDeep(config), sent.config, source);
    if (stored) expectSame(normalizeLegacyObject(block, stored), prior, source);
    expectSame(proposedObject(block, prior, sent.config), proposed, `${source}\nprior: ${shown(prior)}`);
    const problems = planProblems(block, prior, sent.config, planned, []);
    const context = [source, shown(prior), shown(planned), planning.get(type), JSON.stringify(problems)].join("\n");
    expect(problems.length > 0, context).toBe(planning.has(type));
  }

  // Terraform lets a legacy provider's plans through, whatever they hold, so these all reach the later checks.
  lenient = true;
  expect(errorsInLog(await terraform("plan", "-json", "-out=saved"))).toEqual(new Map());
  for (const { type, mode, change } of JSON.parse(await terraform("show", "-json", "saved")).resource_changes) {
    if (!cases.has(type)) continue;
    const { block, source, config, plans } = cases.get(type);
    if (mode === "data") {
      const planned = plannedDataObject(block, unmarkedDeep(config));
      expect(
        outermost(planned, (part) => part.kind === "unknown"),
        source,
      ).toEqual(flagged(change.after_unknown));
    } else if (!hasUntypedMap(block)) {
      const { planned } = plans[0];
      const marked = markPaths(
        planned,
        [...markedPaths(config, SENSITIVE), ...sensitivePaths(block, planned)],
        SENSITIVE,
      );
      expect(
        outermost(marked, (part) => part.marks),
        source,
      ).toEqual(flagged(change.after_sensitive));
    }
  }

  const applying = errorsInLog(await terraform("apply", "-json", "saved"));
  let compared = 0;
  for (const [type, { block, source, plans, results }] of cases) {
    const [saved, final] = plans.map(({ planned }) => planned);
    const pairs = { "inconsistent final plan": [saved, final], "inconsistent result": [final, results[0]] };
    for (const [summary, [earlier, later]] of Object.entries(pairs)) {
      if (!later) continue;
      const problems = compatibilityProblems(block, earlier, later, []);
      const errors = (applying.get(type) ?? []).filter((text) => text.includes(summary) && !text.includes("action"));
      const context = [source, shown(earlier), shown(later), errors, JSON.stringify(problems)].join("\n");
      expect(problems.length > 0, context).toBe(errors.length > 0);
      compared++;
    }
  }
  // The cases are worth little unless every check both passed and failed on some.
  expect(compared).toBeGreaterThan(CASES_PER_SEED / 3);
  for (const errors of [validation, planning, applying]) {
    expect(errors.size).toBeGreaterThan(5);
    expect(errors.size).toBeLessThan(cases.size - 5);
  }
});

function randomCase(dice, index) {
  const block = randomSchema(dice, `scripted_${index}`);
  const body = randomBody(dice, block);
  const diagnostics = [];
  const config = decodeBody(bodyOf(body), block, scope, diagnostics);
  const valid = !hasErrors(diagnostics);
  let source = `resource "scripted_${index}" "a" {\n${body}\n}\n`;
  // Terraform crashes on planning a data source whose blocks hold dynamic types.
  if (!hasDynamic(impliedType(block))) {
    source += `data "scripted_${index}" "a" {\ndepends_on = [terraform_data.later]\n${body}\n}\n`;
  }
  const stored =
    valid && dice.chance(0.7) ? disturb(dice, unmarkedDeep(config), { rate: 0.1, unknowns: false }) : undefined;
  return { block, source, config, valid, stored, plans: [], results: [] };
}

/** Keeps what Terraform sends, and answers with something near to what a provider should. */
function replies(dice, cases, isLenient) {
  const typeOf = (name) => impliedType(cases.get(name).block);
  const read = (name, { msgpack }) => decodeMsgpack(msgpack, typeOf(name));
  const write = (name, value) => ({ msgpack: encodeMsgpack(value, typeOf(name)) });
  // Calls come in any order, so each has dice of its own.
  const base = Math.floor(dice.next() * 2 ** 30);
  const diceFor = (name, salt) => new Dice(base + Number(name.split("_")[1]) * 7919 + salt);
  return {
    upgradeResourceState: ({ typeName }) => ({ upgradedState: write(typeName, cases.get(typeName).stored) }),
    readResource: ({ currentState }) => ({ newState: currentState }),
    readDataSource: ({ config }) => ({ state: config }),
    planResourceChange({ typeName, priorState, config, proposedNewState }) {
      const proposed = read(typeName, proposedNewState);
      const planned = disturb(diceFor(typeName, Number(isLenient())), proposed, { rate: 0.05, unknowns: true });
      const prior = read(typeName, priorState);
      cases.get(typeName).plans.push({ prior, config: read(typeName, config), proposed, planned });
      return { plannedState: write(typeName, planned), legacyTypeSystem: isLenient() };
    },
    applyResourceChange({ typeName, plannedState }) {
      const result = disturb(diceFor(typeName, 2), read(typeName, plannedState), { rate: 0.04, unknowns: false });
      cases.get(typeName).results.push(result);
      return { newState: write(typeName, result) };
    },
  };
}

/** Terraform overlooks the schema's sensitive attributes in a map of blocks that holds a dynamic type. We do not. */
function hasUntypedMap({ blocks }) {
  return [...blocks.values()].some(
    ({ nesting, block }) => (nesting === "map" && hasDynamic(impliedType(block))) || hasUntypedMap(block),
  );
}

function stateFile(cases) {
  const resources = [...cases]
    .filter(([, { stored }]) => stored)
    .map(([type]) => ({
      mode: "managed",
      type,
      name: "a",
      provider: `provider["${SOURCE}"]`,
      instances: [{ schema_version: 0, attributes: {} }],
    }));
  return JSON.stringify({ version: 4, terraform_version: "1.11.4", serial: 1, lineage: "test", resources });
}

function errorsInLog(log) {
  return errorsByType(
    log
      .trim()
      .split("\n")
      .flatMap((line) => JSON.parse(line).diagnostic ?? []),
  );
}

function errorsByType(diagnostics) {
  const errors = new Map();
  for (const { severity, summary, detail, range } of diagnostics) {
    const type = `${range?.filename} ${detail}`.match(/scripted_\d+/)?.[0];
    if (!type) throw new Error(`${summary}: ${detail}`);
    if (severity === "error") errors.set(type, [...(errors.get(type) ?? []), `${summary}: ${detail}`]);
  }
  return errors;
}

const shown = (value) => JSON.stringify(plain(value));

function expectSame(ours, theirs, context) {
  expect([plain(ours), typeToJson(ours.type)], context).toEqual([plain(theirs), typeToJson(theirs.type)]);
}

/** The paths of the outermost parts that pass a test. Elements of sets are not told apart. */
function outermost(value, passes) {
  const paths = [];
  walkValue(value, (part, path) => {
    if (passes(part))
      paths.push(
        formatPath(path)
          .replace(/\["(\w+)"\]/g, ".$1")
          .replace(/\[[^\]]*\]/g, "[]"),
      );
    return !passes(part);
  });
  return paths.sort();
}

/** The same paths, from the tree of flags in Terraform's JSON plan. */
function flagged(flags, path = "") {
  if (typeof flags === "boolean") return flags ? [path] : [];
  const step = (key) => (Array.isArray(flags) ? "[]" : `.${key}`);
  return Object.entries(flags)
    .flatMap(([key, inner]) => flagged(inner, path + step(key)))
    .sort();
}
