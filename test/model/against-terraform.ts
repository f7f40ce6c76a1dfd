// Runs generated sequences through the real `terraform`, and compares each plan and state with Furrow's.
// Usage: npm run compare -- [COUNT [FIRST_SEED]]

import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { planJson } from "../../src/render/index.js";
import { EMPTY_STATE, readStateFile, writeStateFile } from "../../src/state/index.js";
import { EngineDriver } from "../support/engine-driver.js";
import { builtInOnly } from "./memory-cloud.js";
import { sequence } from "./sequences.js";

const [count = 1000, firstSeed = 0] = process.argv.slice(2).map(Number);

/** Terraform's side takes nearly all the time, and depends only on the steps. */
const CACHE = "node_modules/.cache/terraform-sequences";

function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

function flagsOf({ mode, refresh, targets = [], replace = [] }) {
  return [
    ...(mode ? [`-${mode}`] : []),
    ...(refresh === false ? ["-refresh=false"] : []),
    ...targets.map((address) => `-target=${address}`),
    ...replace.map((address) => `-replace=${address}`),
  ];
}

/** For each step: the state before it, and then the plan and the state after it, or the error that stopped it. */
function record(steps) {
  const directory = mkdtempSync(join(tmpdir(), "furrow-compare-"));
  const env = { ...process.env, CHECKPOINT_DISABLE: "1", TF_CLI_CONFIG_FILE: "/dev/null" };
  const terraform = (...args) => spawnSync("terraform", args, { cwd: directory, env, encoding: "utf8" });
  const stateFile = join(directory, "terraform.tfstate");
  const state = () => (existsSync(stateFile) ? readFileSync(stateFile, "utf8") : "");
  const records = steps.map(({ files, options }) => {
    for (const [name, text] of Object.entries(files)) write(join(directory, name), text);
    const modules = Object.keys(files)
      .map(dirname)
      .map((Dir) => (Dir === "." ? { Key: "", Source: "", Dir } : { Key: Dir, Source: `./${Dir}`, Dir }));
    write(join(directory, ".terraform/modules/modules.json"), JSON.stringify({ Modules: modules }));

    const before = state();
    const planned = terraform("plan", "-no-color", "-out=saved", ...flagsOf(options));
    if (planned.error) throw planned.error;
    if (planned.status !== 0) return { before, error: planned.stderr };
    const plan = terraform("show", "-json", "saved").stdout;
    const applied = terraform("apply", "-no-color", "saved");
    return { before, plan, ...(applied.status === 0 ? { after: state() } : { error: applied.stderr }) };
  });
  rmSync(directory, { recursive: true });
  return records;
}

function recorded(steps) {
  const file = join(CACHE, createHash("sha256").update(JSON.stringify(steps)).digest("hex"));
  if (!existsSync(file)) write(file, JSON.stringify(record(steps)));
  return JSON.parse(readFileSync(file, "utf8"));
}

/** Less what is random or only says who wrote it and when. An id that was there `before` the step stays. */
function comparable(text, before) {
  const UUID = /[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}/g;
  const IGNORED = /^(timestamp|serial|lineage|configuration|relevant_attributes|identity_schema_version)$/;
  const UNORDERED = /^(child_modules|checks|check_results|instances|objects|resource_changes|resource_drift)$/;
  const nameOf = (item) => item.config_addr ?? item.object_addr ?? item.address?.to_display ?? item.address ?? "";
  return JSON.parse(
    text.replace(UUID, (id) => (before.includes(id) ? id : "new")),
    (key, value) => {
      if (IGNORED.test(key) || (key === "check_results" && !value?.length)) return undefined;
      return UNORDERED.test(key) && Array.isArray(value)
        ? value.toSorted((a, b) => nameOf(a).localeCompare(nameOf(b)))
        : value;
    },
  );
}

function difference(theirs, ours, path) {
  if (theirs === ours) return undefined;
  if (!theirs || !ours || typeof theirs !== "object" || typeof ours !== "object") {
    return `${path}: Terraform has ${JSON.stringify(theirs)?.slice(0, 200)}, Furrow ${JSON.stringify(ours)?.slice(0, 200)}`;
  }
  const keys = [...new Set([...Object.keys(theirs), ...Object.keys(ours)])];
  return keys.map((key) => difference(theirs[key], ours[key], `${path}/${key}`)).find(Boolean);
}

const LISTED = "listed";

/** Whether Terraform has shown one of the faults that docs/compatibility.md lists. */
function isListedFault({ plan, after, error = "" }, { mode, targets }) {
  const survives = ({ change }) => change.actions.includes("delete") && after.includes(`"id": "${change.before.id}"`);
  if (targets && after && JSON.parse(plan).resource_changes?.some(survives)) return true;
  return error.includes("Cycle:") || (mode === "refresh-only" && /condition = self\.id|non-applyable/.test(error));
}

/** Both start from Terraform's state, so that one difference does not breed others. */
async function compareStep({ files, options }, theirs) {
  const { before, plan, after, error } = theirs;
  const excused = isListedFault(theirs, options);
  const driver = new EngineDriver(builtInOnly()).write(files);
  driver.state = before ? readStateFile({ name: "state", text: before }, []) : EMPTY_STATE;
  const ours = await driver.plan(options);
  if (excused && !plan && !ours.plan.errored) return LISTED;
  if (ours.plan.errored || !plan)
    return ours.plan.errored === !plan ? undefined : `only one plans: ${error ?? ours.errors}`;
  const found = difference(
    comparable(plan, before),
    comparable(planJson(ours.plan, driver.configuration), before),
    "plan",
  );
  if (found) return found;
  const { errors } = await driver.applyPlan(ours.plan);
  if (excused && errors.length === 0) return LISTED;
  if (errors.length > 0 || error) return `an apply fails: ${error ?? errors}`;
  return difference(
    comparable(after || "{}", before),
    comparable(writeStateFile(driver.state, "1.11.4"), before),
    "state",
  );
}

const tally = { agree: 0, differ: 0, listed: 0 };
for (let seed = firstSeed; seed < firstSeed + count; seed++) {
  const steps = sequence(seed);
  const records = recorded(steps);
  let agrees = true;
  for (const [i, step] of steps.entries()) {
    const found = await compareStep(step, records[i]);
    if (found === LISTED) tally.listed++;
    else if (found) console.log(`seed ${seed}, step ${i} ${flagsOf(step.options).join(" ")}: ${found}`);
    agrees &&= !found || found === LISTED;
  }
  tally[agrees ? "agree" : "differ"]++;
}
console.log(
  `${tally.agree} sequences agree and ${tally.differ} differ; ${tally.listed} steps met a listed fault of Terraform`,
);
process.exitCode = tally.differ > 0 ? 1 : 0;
