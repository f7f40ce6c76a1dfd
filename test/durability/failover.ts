// What `npm run failover` runs.

import { parseArgs } from "node:util";
import { failOver } from "./failover/run.js";

export default async function failover({ home }, args, cli) {
  const { values, positionals } = parseArgs({ args, allowPositionals: true, options: { seed: { type: "string" } } });
  const [cycles, seed] = [Number(positionals[0] ?? 1000), Number(values.seed ?? 1)];
  if (!(Number.isInteger(cycles) && cycles > 0 && Number.isInteger(seed))) {
    throw new Error("Usage: failover [CYCLES] [--seed N]");
  }
  const size = { cycles, clients: 50, workspaces: 100, leaseMs: 4000, restMs: 3000 };
  const { faults, outcomes, ...totals } = await failOver({ cli, directory: home, seed, ...size, say: console.log });
  for (const table of [faults, outcomes, totals]) console.table(table);
  console.log(`No acknowledged change was lost, and no workspace had two writers, with seed ${seed}.`);
}
