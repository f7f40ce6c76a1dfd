import { expect, test } from "vitest";
import { EngineDriver } from "../support/engine-driver.js";
import { MemoryCloud } from "./memory-cloud.js";
import { Dice, sequence } from "./sequences.js";

const SEEDS = Number(process.env.MODEL_SEEDS ?? 60);

/**
 * Routes each count and for_each through a resource of its own: its `output` is unknown whenever it changes, and its
 * `input` never is. A trigger that fires in an earlier round than its target is lost, so there are none.
 */
function gated(files, attribute, round) {
  const gates = [];
  const main = files["main.tf"]
    .replace(/replace_triggered_by = .*/g, "")
    .replace(/^ {2}(count|for_each) = (.*)$/gm, (_, kind, value) => {
      // Every other gate waits for a deferred block, so that there is more than one round to go.
      const earlier = gates.length % 2 === 1 ? `terraform_data.chain${gates.length - 1}[*].id` : "null";
      const gate = `gate${gates.length}`;
      gates.push(`resource "terraform_data" "${gate}" {\ninput = [${value}, ${round}]\ntriggers_replace = ${earlier}\n}
      resource "terraform_data" "chain${gates.length}" { count = length(terraform_data.${gate}.${attribute}) }`);
      return `  ${kind} = terraform_data.${gate}.${attribute}[0]`;
    });
  return { ...files, "main.tf": `${main}\n${gates.join("\n")}` };
}

/** The state, with each id replaced by its object's address, and by whether the object was there before. */
function shapeOf({ objects, outputs }, before) {
  const idOf = ({ attributes }) => JSON.parse(attributes.json).id;
  const old = new Set([...before.objects.values()].map(idOf));
  const names = new Map(
    [...objects].map(([key, object]) => [idOf(object), `${old.has(idOf(object)) ? "old" : "new"} ${key}`]),
  );
  const named = (text) => text.replace(/[0-9a-f-]{36}/g, (id) => names.get(id) ?? "gone");
  const stored = [...objects].map(([key, { attributes, dependencies }]) => [
    key,
    [named(attributes.json), dependencies],
  ]);
  return { objects: Object.fromEntries(stored), outputs: [...outputs.keys()].sort() };
}

test.each(Array.from({ length: SEEDS }, (_, seed) => seed))(
  "sequence %i converges in rounds to what knowing everything gives",
  async (seed) => {
    const [known, deferring] = [0, 1].map(() => new EngineDriver(new MemoryCloud(new Dice(seed))));
    for (const [step, { files }] of sequence(seed).entries()) {
      const before = [known.state, deferring.state];
      expect((await known.write(gated(files, "input", step)).apply()).errors).toEqual([]);
      deferring.write(gated(files, "output", step));
      for (let round = 1; ; round++) {
        const { plan, errors } = await deferring.apply({ allowDeferral: true });
        expect(errors).toEqual([]);
        if (plan.complete) break;
        expect(round).toBeLessThan(5);
      }
      expect(shapeOf(deferring.state, before[1])).toEqual(shapeOf(known.state, before[0]));
    }
  },
);
