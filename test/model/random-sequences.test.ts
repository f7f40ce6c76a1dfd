import { expect, test } from "vitest";
import { blockOf } from "../../src/addresses/index.js";
import { StateDraft } from "../../src/state/index.js";
import { EngineDriver } from "../support/engine-driver.js";
import { MemoryCloud } from "./memory-cloud.js";
import { orderingViolations } from "./ordering-rules.js";
import { Dice, sequence } from "./sequences.js";

const SEEDS = Number(process.env.MODEL_SEEDS ?? 200);

const idOf = ({ attributes }) => JSON.parse(attributes.json).id;

/** Checks at every entry that a crash just then would leave no object untracked. */
function watchfulJournal(plan, cloud, lapses) {
  const durable = new StateDraft(plan.storedState);
  const creating = new Set();
  for (const { action, before } of plan.changes)
    if (action === "forget") cloud.ids.delete(before.entries.get("id").value);
  return {
    async append({ begins, ends, changes }) {
      await cloud.dawdle();
      if (begins?.action === "create") creating.add(begins.id);
      creating.delete(ends);
      for (const change of changes) durable.apply(change);
      const tracked = new Set([...durable.objects.values()].map(idOf));
      const untracked = [...cloud.ids].filter((id) => !tracked.has(id));
      if (untracked.length > creating.size) lapses.push(`untracked: ${untracked}`);
    },
  };
}

async function applyChecked(driver, cloud, { options, needs }, dice) {
  const { plan, errors } = await driver.plan(options);
  if (plan.errored) {
    // The generator's only way to be wrong is to target something while something else moves.
    expect(errors).toEqual(["A partial plan leaves out a move"]);
    return false;
  }
  const lapses = [];
  const applied = await driver.applyPlan(plan, {
    journal: watchfulJournal(plan, cloud, lapses),
    parallelism: 1 + dice.below(10),
  });
  expect([...lapses, ...orderingViolations(plan, needs, applied.events)]).toEqual([]);
  expect(applied.errors.filter((summary) => summary !== "Unlucky")).toEqual([]);
  expect([...driver.state.objects.values()].map(idOf).sort()).toEqual([...cloud.ids].sort());
  return applied.errors.length === 0;
}

test.each(Array.from({ length: SEEDS }, (_, seed) => seed))(
  "sequence %i keeps order, tracks every object and converges",
  async (seed) => {
    const dice = new Dice(seed);
    const cloud = new MemoryCloud(dice);
    const driver = new EngineDriver(cloud);
    const steps = sequence(seed, 5);
    for (const step of steps) {
      cloud.failures = dice.pick([0, 0, 25]);
      const succeeded = await applyChecked(driver.write(step.files), cloud, step, dice);
      if (!succeeded || step.options.mode || step.options.targets) continue;
      expect((await driver.plan()).actions).toEqual([]);
      for (const { address, dependencies } of driver.state.objects.values()) {
        expect(dependencies).toEqual(expect.arrayContaining([...step.needs.get(blockOf(address))]));
      }
    }

    cloud.failures = 0;
    expect(await applyChecked(driver, cloud, { ...steps.at(-1), options: { mode: "destroy" } }, dice)).toBe(true);
    expect([driver.stored(), [...driver.state.outputs], [...cloud.ids]]).toEqual([[], [], []]);
  },
);
