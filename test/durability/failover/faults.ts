import { setTimeout as sleep } from "node:timers/promises";

/** Each strikes, and resolves when all is running again. */
const FAULTS = {
  async "daemon killed"({ daemon, random }) {
    await daemon.kill();
    await sleep(random() * 2000);
    await daemon.start();
  },
  "daemon paused past its lease": ({ daemon, leaseMs, random }) => pause(daemon, leaseMs * (1.5 + random())),
  "database crashed": ({ database }) => database.restart("immediate"),
  "daemon paused briefly": ({ daemon, leaseMs, random }) => pause(daemon, leaseMs * random()),
  "database restarted": ({ database }) => database.restart("fast"),
};

export const FAULT_KINDS = Object.keys(FAULTS);

/** Takes the kinds in turn, with a rest after each, and counts them. */
export async function strikeRepeatedly({ cluster, restMs, random, isDone, struck, ...scene }) {
  for (let turn = 0; !isDone(); turn++) {
    await sleep(restMs * (0.5 + random()));
    const kind = FAULT_KINDS[turn % FAULT_KINDS.length];
    const daemon = cluster.daemons[Math.floor(random() * cluster.daemons.length)];
    await FAULTS[kind]({ ...scene, daemon, random });
    struck[kind] = (struck[kind] ?? 0) + 1;
  }
}

async function pause(daemon, milliseconds) {
  daemon.pause();
  await sleep(milliseconds);
  daemon.resume();
}
