// What `npm run crash` runs.

import { parseArgs } from "node:util";
import { testProvider } from "../support/test-provider.mjs";
import { crashRepeatedly } from "./crashing.js";

export default async function crash(daemon, args) {
  const { values, positionals } = parseArgs({ args, allowPositionals: true, options: { seed: { type: "string" } } });
  const [points, seed] = [Number(positionals[0] ?? 200), Number(values.seed ?? 1)];
  if (!(Number.isInteger(points) && points > 0 && Number.isInteger(seed)))
    throw new Error("Usage: crash [POINTS] [--seed N]");
  const { cliConfigFile } = await testProvider();
  await daemon.launch();

  const totals = {};
  for await (const report of crashRepeatedly(daemon, { points, seed, cliConfigFile })) {
    console.log(`${report.point + 1}/${points}`, [report.place, report.part, report.moment].join(", "));
    for (const row of ["all", report.place, report.part, report.moment]) {
      totals[row] ??= { kills: 0, interrupted: 0, strays: 0, midWrite: 0, runHadEnded: 0 };
      for (const column of Object.keys(totals[row])) totals[row][column] += Number(report[column] ?? 1);
    }
  }
  console.table(totals);
  console.log(`Every guarantee held at ${points} points of seed ${seed}.`);
}
