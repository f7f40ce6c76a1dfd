// Measures the built product. Usage: main.mjs [race] [scaling] [responsiveness] [editing] [--only REGEX] [--chart FILE]

import { writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { chartOf } from "./chart.mjs";
import { editing } from "./editing.mjs";
import { race } from "./race.mjs";
import { responsiveness } from "./responsiveness.mjs";
import { scaling } from "./scaling.mjs";

const options = { only: { type: "string", default: "" }, chart: { type: "string" } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const only = new RegExp(values.only);

const PARTS = {
  async race() {
    const ratios = await race(only);
    if (values.chart) writeFileSync(values.chart, chartOf(ratios));
  },
  scaling: () => scaling(only),
  responsiveness,
  editing,
};

for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) {
  if (!Object.hasOwn(PARTS, name))
    throw new Error(`There is no part "${name}", only ${Object.keys(PARTS).join(", ")}.`);
  await PARTS[name]();
}
