import { expect, test } from "vitest";
import { ownDaemon } from "../server/support.js";
import { testProvider } from "../support/test-provider.mjs";
import { crashRepeatedly } from "./crashing.js";

// The short form of `npm run crash`.
test("a killed daemon loses nothing, wherever the state is", { timeout: 240_000 }, async () => {
  const { cliConfigFile } = await testProvider();
  const reports = [];
  for await (const report of crashRepeatedly(await ownDaemon(), { points: 6, seed: 1, cliConfigFile }))
    reports.push(report);
  expect(new Set(reports.map(({ place }) => place)).size).toBe(3);
  expect(new Set(reports.map(({ moment }) => moment)).size).toBe(5);
  expect(reports.some(({ strays }) => strays > 0)).toBe(true);
});
