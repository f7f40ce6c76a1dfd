// What `npm run soak` runs: many runs on one daemon, whose use of the machine must stay flat. See docs/durability.md.

import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { childrenOf } from "../support/processes.js";
import { testProvider } from "../support/test-provider.mjs";
import { PLACES, succeeding, World } from "./world.js";

const SAMPLES = 20;
/** One round in so many uses the plugin. It shares no factor with the number of places, so each gets its turn. */
const PLUGIN_PERIOD = 20;
const ALLOWED_MEMORY_GROWTH = 1.1;

const BUILT_IN = `
variable "generation" { type = number }
resource "terraform_data" "updated" {
  count = 10
  input = var.generation
}
resource "terraform_data" "replaced" {
  count            = 9
  triggers_replace = terraform_data.updated[count.index].output
}
resource "terraform_data" "provisioned" {
  triggers_replace = var.generation
  provisioner "local-exec" { command = "echo done" }
}
`;

export default async function soak(daemon, [count = "2000"]) {
  const runs = Number(count);
  if (!(runs > 0 && runs % (2 * SAMPLES) === 0)) throw new Error(`Usage: soak [RUNS], a multiple of ${2 * SAMPLES}`);
  await daemon.launch(["-log-level=warn"]);
  const [plugin, builtIn] = await makeWorlds(daemon);

  const samples = [];
  // A round is a plan and its apply.
  for (let round = 0; round < runs / 2; round++) {
    const usesPlugin = round % PLUGIN_PERIOD === 0;
    const world = (usesPlugin ? plugin : builtIn)[round % PLACES.length];
    world.generation++;
    succeeding(await world.apply(await world.plan()));
    if (usesPlugin) await world.assertConverged();
    if ((round + 1) % (runs / 2 / SAMPLES) === 0) samples.push({ runs: 2 * (round + 1), ...(await measure(daemon)) });
  }
  console.table(samples);
  judge(samples);
  console.log(`Flat over ${runs} runs, of which one in ${PLUGIN_PERIOD} used the plugin.`);
}

async function makeWorlds({ client, home }) {
  const { cliConfigFile } = await testProvider();
  const worlds = (kind) => PLACES.map((place) => new World(client, place, join(home, kind, place), cliConfigFile));
  const [plugin, builtIn] = [worlds("plugin"), worlds("built-in")];
  for (const world of plugin) await world.install();
  for (const world of builtIn) {
    await world.beginAgain();
    writeFileSync(join(world.directory, "main.tf"), BUILT_IN);
  }
  return [plugin, builtIn];
}

/** Between two runs. The store's pages are the kernel's cache of a file, and so are counted apart. */
async function measure({ client, pid }) {
  const { openHandles } = await client.getStatus();
  const status = readFileSync(`/proc/${pid}/status`, "utf8");
  const field = (name) => Number(new RegExp(`^${name}:\\s+(\\d+)`, "m").exec(status)[1]);
  return {
    memoryMb: Math.round(field("RssAnon") / 1024),
    mappedMb: Math.round((field("RssFile") + field("RssShmem")) / 1024),
    descriptors: readdirSync(`/proc/${pid}/fd`).length,
    threads: field("Threads"),
    children: childrenOf(pid).length,
    openHandles,
  };
}

/** The first quarter is for warming up. Medians, since memory rises and falls with the collector. */
function judge(samples) {
  const quarter = samples.length / 4;
  const median = (part, name) => part.map((sample) => sample[name]).sort((a, b) => a - b)[part.length >> 1];
  for (const name of ["memoryMb", "descriptors", "threads", "children", "openHandles"]) {
    const [early, late] = [median(samples.slice(quarter, 2 * quarter), name), median(samples.slice(-quarter), name)];
    console.log(`${name}: ${early} in the second quarter, ${late} in the last`);
    assert(late <= early * (name === "memoryMb" ? ALLOWED_MEMORY_GROWTH : 1), `${name} has grown`);
  }
}
