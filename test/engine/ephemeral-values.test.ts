import { inspect } from "node:util";
import { expect, test } from "vitest";
import { object, Project } from "./project.js";

const TOKEN = 'ephemeral "fake_token" "t" {\nname = "t"\nrenew_ms = 20\n}\n';

test("an ephemeral resource is opened for each phase, renewed, closed last, and kept nowhere", async () => {
  const project = new Project(TOKEN + object("a", "password = ephemeral.fake_token.t.token"));
  project.cloud.setFaults({ create: "sleep:300" });
  const { plan, events } = await project.apply();
  const calls = project.cloud.log().flatMap(({ event, operation }) => (event === "end" ? operation : []));
  expect(calls.filter((call) => /open|close|create/.test(call))).toEqual(["open", "close", "open", "create", "close"]);
  expect(calls).toContain("renew");

  const { password } = project.cloud.objects()[0];
  expect(password).toBeTruthy();
  expect(inspect([plan.changes, events, project.journal, project.state], { depth: null })).not.toContain(password);
});

test("only a write-only argument takes an ephemeral value", async () => {
  const project = new Project(TOKEN + object("a", "value = ephemeral.fake_token.t.token"));
  expect(await project.validate()).toEqual(["error main.tf:7 Ephemeral value in a stored argument"]);
});
