// Kills a daemon during applies, and checks what is left. See docs/durability.md.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { connect, HeldState, RunStatus } from "../../src/client/index.js";
import { EMPTY_STATE, headerRecord } from "../../src/state/index.js";
import { childrenOf, isAlive } from "../support/processes.js";
import { seededRandom } from "../support/random.js";
import { atCheckpoint, clearLog, MOMENTS, operationsBetween, until, wasWriting } from "./kill-points.js";
import { nameAt, objectsInRecords, PLACES, succeeding, World } from "./world.js";

const PATIENCE_MS = 60_000;
/** Every so many points, one of a file's waits for a checkpoint. */
const CHECKPOINT_PERIOD = 11 * PLACES.length;

/** Gives a report for each point, and throws at the first broken guarantee. The daemon is running before and after. */
export async function* crashRepeatedly(daemon, { points, seed, cliConfigFile }) {
  const random = seededRandom(seed);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const client = await connect({ address: daemon.address, reconnectMs: PATIENCE_MS });
  try {
    const worlds = PLACES.map((place) => new World(client, place, join(daemon.home, place), cliConfigFile));
    for (const world of worlds) await world.install();
    for (let point = 0; point < points; point++) {
      const world = worlds[point % worlds.length];
      const from = world.generation;
      if (from === 0) await world.beginAgain();
      world.generation = from > 0 && random() < 0.25 ? 0 : from + 1;
      const parts = operationsBetween(from, world.generation);
      const part = pick(Object.keys(parts));
      const [moment, reach] =
        point % CHECKPOINT_PERIOD === CHECKPOINT_PERIOD - worlds.length
          ? ["as a checkpoint is written", atCheckpoint]
          : Object.entries(MOMENTS)[(point + seed) % Object.keys(MOMENTS).length];
      const report = { point, place: world.place, part, moment };
      const aim = { operations: Object.values(parts).flat(), target: pick(parts[part]) };
      // Its own numbers, so that how many a moment draws changes no later point.
      const timing = seededRandom(Math.floor(random() * 2 ** 31));
      try {
        const crash = await killDuringApply(daemon, world, (view) => reach({ ...view, ...aim, random: timing }));
        yield { ...report, ...crash.facts, ...(await checkRecovery(world, crash)) };
      } catch (cause) {
        throw new Error(`Seed ${seed}, ${JSON.stringify({ ...report, ...aim.target })}: ${cause.message}`, { cause });
      }
    }
  } finally {
    await client.close();
  }
}

async function killDuringApply(daemon, world, reachMoment) {
  const before = await world.stored();
  const plan = await world.plan();
  assert.deepEqual(plan.diagnostics, [], "the last apply has left a warning");
  const streamed = new HeldState(world.held?.records);
  const heard = [];
  clearLog(world);

  const ended = new AbortController();
  const patience = AbortSignal.timeout(PATIENCE_MS);
  const moment = reachMoment({ world, heard, isAlive, ended: AbortSignal.any([ended.signal, patience]) });
  const applying = world.apply(plan, (event) => heard.push(event)).finally(() => ended.abort());
  applying.catch(() => {});
  await moment;
  assert(!patience.aborted, "the moment never came");
  process.kill(daemon.pid, "SIGSTOP");
  // A stopped daemon does no more than a dead one, and its children can still be listed.
  const processes = [...childrenOf(daemon.pid), ...world.cloud.log().map(({ pid }) => pid)];
  await daemon.kill();
  const midWrite = wasWriting(world);

  await until(() => !processes.some(isAlive), AbortSignal.timeout(PATIENCE_MS));
  assert.deepEqual(processes.filter(isAlive), [], "processes have outlived the daemon");
  world.cloud.setFaults({});
  await daemon.launch();
  // The client goes on from the new daemon, to the end of the run's log.
  const { summary, diagnostics } = await applying;
  assert([RunStatus.INTERRUPTED, RunStatus.SUCCEEDED].includes(summary.status), diagnostics[0]?.rendered);
  assert(
    heard.every(({ sequence }, index) => sequence === index + 1),
    "the events have a gap or a repeat",
  );
  for (const { event } of heard) if (event.case === "appliedChange") streamed.fold(event.value);
  return { before, streamed, facts: { midWrite, runHadEnded: summary.status === RunStatus.SUCCEEDED } };
}

async function checkRecovery(world, { before, streamed }) {
  // Any job waits for the recovery at the daemon's start. This one does not use the state.
  await world.client.format({});
  assert(!existsSync(join(world.directory, ".terraform.tfstate.lock.info")), "the lock's information remains");
  const stored = await world.stored();
  const remote = new Map(world.cloud.objects().map((object) => [object.id, object]));
  checkStreamedAreKept(before, streamed, stored, remote);

  const plan = await world.plan();
  const interrupted = plan.diagnostics.flatMap(({ summary, detail, address }) => {
    if (summary === "Recovered an unfinished apply") return [];
    assert.equal(summary, "Interrupted operation");
    return `${/began to (\w+)/.exec(detail)[1]} ${nameAt(address)}`;
  });
  const unused = new Set(interrupted);
  const excuse = (operation, { name, id }) =>
    assert(unused.delete(`${operation} ${name}`), `the ${operation} of ${id} is lost`);
  for (const object of stored.values()) {
    if (!remote.has(object.id)) excuse("delete", object);
    else if (remote.get(object.id).revision !== object.revision) excuse("update", object);
  }
  const strays = [...remote.values()].filter(({ id }) => !stored.has(id));
  for (const object of strays) {
    excuse("create", object);
    // As the warning advises.
    world.cloud.remove(object.id);
  }

  // It does not wait for a lock, so one that remained would fail it.
  succeeding(await world.apply(plan));
  await world.assertConverged();
  return { interrupted: interrupted.length, strays: strays.length };
}

/** The state may be ahead of the stream, but never behind it. */
function checkStreamedAreKept(before, streamed, stored, remote) {
  const told = objectsInRecords(streamed.records);
  for (const { id, revision } of told.values()) {
    assert(
      stored.get(id)?.revision >= revision || (!stored.has(id) && !remote.has(id)),
      `the streamed ${id} was not kept`,
    );
  }
  // A stream begins with the whole state, header last, unless the client holds that already.
  if (!streamed.records.has(headerRecord(EMPTY_STATE).key)) return;
  for (const id of before.keys()) assert(told.has(id) || !stored.has(id), `the streamed delete of ${id} was not kept`);
}
