// Feeds damaged input to every parser and decoder: each must give a result or a refusal, and never throw or hang.
// Usage: fuzz.mjs [SECONDS] [--seed N] [--only REGEX]

import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { build } from "esbuild";

/** A case that takes this long counts as a hang. */
const PATIENCE_MS = 10_000;
const HEAP_MB = 1024;

if (isMainThread) process.exitCode = await main();
else await runCases(workerData);

async function main() {
  const options = { seed: { type: "string", default: "1" }, only: { type: "string", default: "" } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const [seconds, seed] = [Number(positionals[0] ?? 60), Number(values.seed)];
  const bundle = await bundleTargets();
  const { TARGETS, inputOf } = await import(bundle);
  const targets = TARGETS.filter(({ name }) => new RegExp(values.only).test(name));
  if (!(seconds > 0) || !Number.isInteger(seed) || targets.length === 0) {
    console.error("Usage: npm run fuzz -- [SECONDS] [--seed N] [--only REGEX]");
    console.error(`The targets are ${TARGETS.map(({ name }) => name).join(", ")}.`);
    return 2;
  }

  const scratch = mkdtempSync(join(tmpdir(), "furrow-fuzz-"));
  let failed = false;
  for (const target of targets) {
    const { name } = target;
    const milliseconds = (seconds * 1000) / targets.length;
    const { cases, accepted, faults } = await supervise({ bundle, name, seed, scratch, milliseconds });
    console.log(`${name}: ${cases} cases, ${accepted} accepted, ${faults.length} kinds of fault`);
    for (const { index, description } of faults) {
      const path = join(scratch, `${name}-${seed}-${index}`);
      writeFileSync(path, inputOf(target, seed, index));
      console.log(`  ${path}\n${description.replace(/^/gm, "    ")}`);
      failed = true;
    }
  }
  if (!failed) rmSync(scratch, { recursive: true });
  return failed ? 1 : 0;
}

async function bundleTargets() {
  // Inside node_modules, so that the bundle finds its dependencies.
  mkdirSync("node_modules/.cache", { recursive: true });
  const outfile = resolve("node_modules/.cache/furrow-fuzz.mjs");
  const settings = { bundle: true, format: "esm", platform: "node", packages: "external", logLevel: "warning" };
  await build({ ...settings, entryPoints: ["test/fuzz/targets.ts"], outfile });
  return pathToFileURL(outfile).href;
}

/** Runs one target in a thread, which can be ended if it hangs, and which alone runs out of memory. */
async function supervise(job) {
  const counts = new Int32Array(new SharedArrayBuffer(8));
  const resourceLimits = { maxOldGenerationSizeMb: HEAP_MB };
  const worker = new Worker(new URL(import.meta.url), { workerData: { ...job, counts }, resourceLimits });
  const faults = [];
  const fault = (description) => faults.push({ index: counts[0], description });
  worker.on("message", (found) => faults.push(found));

  let [seen, since] = [0, Date.now()];
  const watchdog = setInterval(() => {
    if (counts[0] !== seen) [seen, since] = [counts[0], Date.now()];
    if (Date.now() - since < PATIENCE_MS) return;
    clearInterval(watchdog);
    fault(`No answer in ${PATIENCE_MS} ms.`);
    void worker.terminate();
  }, 250);
  await once(worker, "exit").catch((thrown) => fault(String(thrown)));
  clearInterval(watchdog);
  return { cases: counts[0], accepted: counts[1], faults };
}

/** `counts` holds the number of the current case, and how many were accepted. */
async function runCases({ bundle, name, seed, scratch, milliseconds, counts }) {
  const { TARGETS, inputOf } = await import(bundle);
  const target = TARGETS.find((candidate) => candidate.name === name);
  const known = new Set();
  for (const deadline = Date.now() + milliseconds; Date.now() < deadline; counts[0]++) {
    try {
      if (await target.read(inputOf(target, seed, counts[0]), scratch)) counts[1]++;
    } catch (thrown) {
      const lines = String(thrown?.stack ?? thrown).split("\n");
      const place = lines.find((line) => /^\s+at /.test(line));
      if (!known.has(place)) parentPort.postMessage({ index: counts[0], description: lines.slice(0, 8).join("\n") });
      known.add(place);
    }
  }
}
