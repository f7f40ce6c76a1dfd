// A short round of what `npm run fuzz` does at length.

import { expect, test } from "vitest";
import { scratchDirectory } from "../support/scratch-directory.js";
import { inputOf, TARGETS } from "./targets.js";

test.each(TARGETS)("$name accepts its samples, and refuses damaged ones without a fault", async (target) => {
  const scratch = scratchDirectory();
  const accepted = async (inputs) => {
    let count = 0;
    for (const input of inputs) if (await target.read(input, scratch)) count++;
    return count;
  };
  expect(await accepted(target.samples)).toBeGreaterThan(target.samples.length / 2);
  expect(await accepted(Array.from({ length: 30 }, (_, index) => inputOf(target, 1, index)))).toBeLessThan(30);
});
