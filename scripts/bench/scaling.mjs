// What ten times the instances cost, each size in a daemon of its own.

import { FURROW, lap, printTable, withDaemon } from "./stage.mjs";
import { WIDE, WORKLOADS } from "./workloads.mjs";

/** The smaller size of each. The larger gives 100,000 instances, but for `wide`. */
const SIZES = { flat: 10_000, linked: 5000, modules: 5000, wide: 50 };

export async function scaling(only) {
  const rows = [];
  for (const [name, size] of Object.entries(SIZES).filter(([name]) => only.test(name))) {
    const { files } = WORKLOADS[name] ?? WIDE;
    const [small, large] = [await measured(files, size), await measured(files, size * 10)];
    const each = (values, digits) => values.map((value) => value.toFixed(digits)).join(" / ");
    const growth = (field) =>
      each(
        large[field].map((value, i) => value / small[field][i]),
        1,
      );
    rows.push([
      `${name}, ${size} to ${size * 10}`,
      each(large.seconds, 1),
      growth("seconds"),
      each(large.peaks, 0),
      growth("peaks"),
    ]);
  }
  printTable(["Workload", "Larger size, s", "Time grew by", "Daemon's peak so far, MB", "Memory grew by"], rows);
}

function measured(files, size) {
  return withDaemon(({ address, peak }) => {
    const peaks = [];
    const { seconds } = lap(FURROW, files(size), size, { FURROW_ADDR: address }, () => peaks.push(peak()));
    return { seconds, peaks };
  });
}
