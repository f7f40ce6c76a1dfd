// How the daemon behaves during and after large plans.

import { setTimeout as sleep } from "node:timers/promises";
import { Client, credentials } from "@grpc/grpc-js";
import { collectPlan, connect, Detail, PlanDelivery } from "../../dist/client.js";
import { requestFor, secondsOf, succeeded } from "./race.mjs";
import { printTable, withDaemon } from "./stage.mjs";
import { WORKLOADS } from "./workloads.mjs";

const IDLE_SECONDS = 70;

export function responsiveness() {
  return withDaemon(async ({ address, resident }) => {
    const furrow = await connect({ address });
    const plan = (size, detail, onEvent) =>
      succeeded(
        collectPlan(furrow.plan({ ...requestFor(WORKLOADS.flat.files(), size), delivery: PlanDelivery.NONE, detail }), {
          onEvent,
        }),
      );
    await plan(100, Detail.NONE);

    const start = performance.now();
    let first;
    await plan(100_000, Detail.ACTIONS, ({ event }) => {
      if (event.case === "plannedChange") first ??= (performance.now() - start) / 1000;
    });
    const whole = (performance.now() - start) / 1000;
    const waits = await healthDuring(address, plan(100_000, Detail.NONE));

    const pair = () => Promise.all([plan(50_000, Detail.NONE), plan(50_000, Detail.NONE)]);
    await pair();
    const [one, two] = [await secondsOf(() => plan(50_000, Detail.NONE)), await secondsOf(pair)];
    await furrow.close();
    await sleep(IDLE_SECONDS * 1000);

    printTable(
      ["Measure", "Result"],
      [
        ["first change of a 100,000-instance plan", `after ${first.toFixed(1)} s of ${whole.toFixed(1)} s`],
        [
          "health check during one, p99",
          `${waits[Math.floor(waits.length * 0.99)].toFixed(0)} ms, of ${waits.length} checks`,
        ],
        ["two 50,000-instance plans at once", `${two.toFixed(1)} s, where one takes ${one.toFixed(1)} s`],
        [`memory ${IDLE_SECONDS} s after all of that`, `${resident().toFixed(0)} MB`],
      ],
    );
  });
}

/** The milliseconds that each check took, in order of size. */
async function healthDuring(address, work) {
  const client = new Client(address, credentials.createInsecure());
  const same = (bytes) => bytes;
  const check = () =>
    new Promise((resolve, reject) =>
      client.makeUnaryRequest("/grpc.health.v1.Health/Check", same, same, Buffer.alloc(0), (failure) =>
        failure ? reject(failure) : resolve(),
      ),
    );
  await check();
  const waits = [];
  while (!(await Promise.race([work, sleep(5)]))) waits.push((await secondsOf(check)) * 1000);
  client.close();
  return waits.sort((a, b) => a - b);
}
