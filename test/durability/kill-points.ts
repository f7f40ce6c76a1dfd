// The moments of an apply at which the crash script kills the daemon.

import { existsSync, rmSync, watch } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const NEXT_COPY = ".terraform.tfstate.next";

/** The provider calls that take a world from one generation to another, by what they are part of. */
export function operationsBetween(from, to) {
  const pairs = (operations, names) => operations.flatMap((operation) => names.map((name) => ({ operation, name })));
  const lasting = ["base", "swap0", "swap1", "overlap0", "overlap1", "user"];
  if (from === 0) return { create: pairs(["create"], [...lasting, `brief${to}`]) };
  if (to === 0) return { destroy: pairs(["delete"], [...lasting, `brief${from}`]) };
  return {
    update: pairs(["update"], ["base", "user"]),
    replace: pairs(["delete", "create"], ["swap0", "swap1"]),
    "create before destroy": pairs(["create", "delete"], ["overlap0", "overlap1"]),
  };
}

/**
 * Each is called before the apply starts, and resolves at its moment. `target` is one of the `operations`, `heard`
 * lists the events so far, and `ended` aborts when the apply has ended first.
 */
export const MOMENTS = {
  async "before the provider's work"({ world, target, ended }) {
    world.cloud.setFaults({ [`${target.operation}:${target.name}`]: "stall" });
    await until(() => logged(world, { event: "begin", ...target }), ended);
  },

  async "after the provider's work"({ world, target, ended }) {
    const { cloud } = world;
    const picture = () => cloud.objects().filter(({ name }) => name === target.name);
    cloud.setFaults({ [`${target.operation}:${target.name}`]: "stall-after" });
    const before = new Map(picture().map(({ id, revision }) => [id, revision]));
    const isDone = () =>
      target.operation === "delete"
        ? [...before.keys()].some((id) => !picture().some((object) => object.id === id))
        : picture().some(({ id, revision }) => before.get(id) !== revision);
    await until(() => logged(world, { event: "begin", ...target }) && unlessVanishing(isDone), ended);
  },

  async "as a result is recorded"({ world, target, ended, random }) {
    await until(() => logged(world, { event: "end", ...target }), ended);
    await sleep(random() * 8);
  },

  async "as a change is streamed"({ heard, operations, ended, random }) {
    const count = 2 + Math.floor(random() * (operations.length - 1));
    await until(() => heard.filter(({ event }) => event.case === "appliedChange").length >= count, ended);
  },

  /** Only a file's write can be seen from outside. For the others, it follows the end of the provider's process. */
  async "as the state is written"({ world, operations, ended, random, isAlive }) {
    if (world.place === "file") return nextCopyAppears(world, ended);
    await until(() => operations.every((each) => logged(world, { event: "end", ...each })), ended);
    const { pid } = logged(world, { event: "end", ...operations[0] });
    await until(() => !isAlive(pid), ended);
    await sleep(random() * 6);
  },
};

/** For a file only. It takes some seconds. */
export async function atCheckpoint({ world, operations, ended, random }) {
  // Something is done before this one starts, in every kind of apply.
  const { operation, name } = operations.find(({ name }) => name === (world.generation === 0 ? "base" : "user"));
  world.cloud.setFaults({ [`${operation}:${name}`]: "stall-after" });
  await nextCopyAppears(world, ended);
  if (random() < 0.5) await sleep(random() * 10);
}

/** Whether the daemon died between the start and the end of a write of the state file. */
export function wasWriting(world) {
  return existsSync(join(world.directory, NEXT_COPY));
}

export function clearLog({ cloud }) {
  rmSync(join(cloud.directory, "log.jsonl"), { force: true });
}

export async function until(condition, signal) {
  while (!signal.aborted && !condition()) await sleep(1);
}

function nextCopyAppears(world, signal) {
  return new Promise((resolve) => {
    watch(world.directory, { signal }, (_, name) => name === NEXT_COPY && resolve());
    signal.addEventListener("abort", resolve);
  });
}

function logged({ cloud }, fields) {
  return cloud.log().find((entry) => Object.entries(fields).every(([key, value]) => entry[key] === value));
}

/** The provider can delete an object between the listing of the cloud and its reading. */
function unlessVanishing(condition) {
  try {
    return condition();
  } catch (thrown) {
    if (thrown.code !== "ENOENT") throw thrown;
    return false;
  }
}
