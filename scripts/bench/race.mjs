// Furrow beside Terraform: with a warm daemon, with none, and through the client library.

import { collectApply, collectPlan, connect, PlanDelivery } from "../../dist/client.js";
import { AWS_PROVIDER, startMoto } from "./moto.mjs";
import { directoryWith, FURROW, isInstalled, lap, median, printTable, TERRAFORM, withDaemon } from "./stage.mjs";
import { WORKLOADS } from "./workloads.mjs";

const PHASES = ["plan", "apply", "second plan"];

/** Terraform is run once where it takes seconds, since that would be most of the benchmark's time. */
const lapsFor = (name, side) => (name === "small" ? 9 : side === "warm" ? 3 : 1);

/** Prints the ratios, and gives the warm ones by workload. */
export async function race(only) {
  const hasPeer = isInstalled("terraform");
  const hasAws = process.env.PROVIDER_MIRROR && isInstalled("moto_server");
  if (!hasAws) console.log("The AWS workloads need PROVIDER_MIRROR and moto_server, and are left out.\n");
  const chosen = Object.entries(WORKLOADS).filter(([name, { aws }]) => only.test(name) && (hasAws || !aws));
  const moto = chosen.some(([, { aws }]) => aws) ? await startMoto() : undefined;

  const results = [];
  await withDaemon(async ({ address }) => {
    for (const [name, workload] of chosen) {
      const time = (side, command, variables) => timed(workload, lapsFor(name, side), command, variables, moto);
      const warm = await time("warm", FURROW, { FURROW_ADDR: address });
      const cold = await time("cold", FURROW, { FURROW_DAEMON: "off" });
      const peer = hasPeer ? await time("peer", TERRAFORM, {}) : undefined;
      if (peer && peer.check !== warm.check) throw new Error(`${name}: the results differ`);
      results.push({ label: `${name}, ${workload.size}`, ours: warm.seconds, cold: cold.seconds, peer: peer?.seconds });
      if (name === "small")
        results.push({ label: "small, by the library", ours: await throughLibrary(address), peer: peer?.seconds });
    }
  });

  const seconds = (phases) => phases?.map((time) => time.toPrecision(time < 10 ? 2 : 3)).join(" / ") ?? "";
  const ratios = (peer, ours) => (peer && ours ? ours.map((time, i) => peer[i] / time) : undefined);
  const times = (values) => values?.map((ratio) => `${ratio.toFixed(1)}x`).join(" / ") ?? "";
  console.log(`Each cell is ${PHASES.join(" / ")}.\n`);
  printTable(
    ["Workload", "Terraform, s", "Furrow, s", "Ratio", "Ratio with no daemon"],
    results.map(({ label, ours, cold, peer }) => [
      label,
      seconds(peer),
      seconds(ours),
      times(ratios(peer, ours)),
      times(ratios(peer, cold)),
    ]),
  );
  return {
    phases: PHASES,
    rows: results.filter(({ peer }) => peer).map(({ label, ours, peer }) => ({ label, ratios: ratios(peer, ours) })),
  };
}

async function timed({ files, size, aws }, count, command, variables, moto) {
  const laps = [];
  while (laps.length < count) {
    if (aws) await moto.reset();
    const all = aws ? { ...files(), "provider.tf": AWS_PROVIDER } : files();
    laps.push(lap(command, all, size, aws ? { ...variables, ...moto.variables } : variables));
  }
  return { seconds: medians(laps.map(({ seconds }) => seconds)), check: laps[0].check };
}

const medians = (laps) => PHASES.map((_, i) => median(laps.map((seconds) => seconds[i])));

/** As the command does, an apply includes its plan, and stores a state file. */
async function throughLibrary(address) {
  const { files, size } = WORKLOADS.small;
  const furrow = await connect({ address });
  const laps = [];
  while (laps.length < 51) {
    const request = requestFor(files(), size);
    const plan = (delivery) => succeeded(collectPlan(furrow.plan({ ...request, delivery })));
    const apply = async () => {
      const { summary } = await plan(PlanDelivery.HANDLE);
      await succeeded(
        collectApply(furrow.apply({ ...request, plan: { ref: { case: "handle", value: summary.planHandle } } })),
      );
    };
    laps.push([
      await secondsOf(() => plan(PlanDelivery.RAW)),
      await secondsOf(apply),
      await secondsOf(() => plan(PlanDelivery.RAW)),
    ]);
  }
  await furrow.close();
  return medians(laps);
}

export function requestFor(files, size) {
  const assignment = { name: "n", value: { case: "text", value: String(size) } };
  return {
    configuration: { ref: { case: "directory", value: directoryWith(files) } },
    variables: [{ source: { case: "assignment", value: assignment } }],
  };
}

export async function secondsOf(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

export async function succeeded(collecting) {
  const result = await collecting;
  if (!result.succeeded) throw new Error(result.diagnostics.map(({ rendered }) => rendered).join("\n"));
  return result;
}
