import { randomBytes } from "node:crypto";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import {
  Action,
  collectApply,
  collectPlan,
  eventsOf,
  HeldState,
  jsonVariables,
  PlanDelivery,
  PlanMode,
  readJson,
  uploadDirectory,
  uploadFiles,
} from "../../src/client/index.js";
import { TestDaemon } from "../support/daemon.js";
import { scratchDirectory } from "../support/scratch-directory.js";

let client;
beforeAll(async () => {
  const daemon = await TestDaemon.start();
  client = daemon.client;
  return () => daemon.close();
});

const values = { json: true };
const MAIN = `
variable "names" { type = set(string) }
resource "terraform_data" "a" {
  for_each = var.names
  input    = each.key
}
output "all" { value = [for a in terraform_data.a : a.output] }
`;

async function applyNames(state, names, options = {}) {
  const configuration = await uploadFiles(client, { "main.tf": MAIN });
  const plan = await collectPlan(
    client.plan({ configuration, state, variables: jsonVariables({ names }), ...options }),
  );
  const applied = await collectApply(client.apply({ configuration, state, plan, values }), { state, ...options });
  return { plan, applied };
}

const addresses = (state) => state.objects().map(({ address }) => address.instance.value);

describe("a held state", () => {
  test("follows creates and deletes, and its records are all that needs keeping", async () => {
    const state = new HeldState();
    await applyNames(state, ["x", "y"]);
    const { plan, applied } = await applyNames(state, ["y", "z"]);
    expect(plan.changes.map(({ address, action }) => `${Action[action]} ${address.instance.value}`).sort()).toEqual([
      "CREATE z",
      "DELETE x",
      "NO_OP y",
    ]);
    expect(applied).toMatchObject({ succeeded: true, summary: { counts: { added: 1, removed: 1 } } });
    expect(addresses(state).sort()).toEqual(["y", "z"]);
    expect(readJson(state.outputs().get("all").value)).toEqual(["y", "z"]);

    const restored = new HeldState(state.records);
    expect((await applyNames(restored, ["y", "z"])).plan.summary.applyable).toBe(false);
    await applyNames(state, [], { mode: PlanMode.DESTROY, delivery: PlanDelivery.HANDLE });
    expect([addresses(state), state.outputs().size]).toEqual([[], 0]);
  });

  test("loses nothing to a listener that throws", async () => {
    const state = new HeldState();
    const onEvent = () => {
      throw new Error("a bug");
    };
    await expect(applyNames(state, ["x"], { onEvent })).rejects.toThrow("a bug");
    expect(addresses(state)).toEqual(["x"]);
  });

  test("can be opened in pieces", async () => {
    const state = new HeldState();
    const names = ["a", "b", "c"].map((letter) => letter.repeat(300_000));
    await applyNames(state, names);
    expect([...state.pieces()].length).toBeGreaterThan(1);
    const { handle } = await client.openState(state.pieces());
    const { outputs } = await client.getOutputs({ state: { ref: { case: "handle", value: handle } }, values });
    expect(readJson(outputs[0].value)).toEqual(names);
  });
});

describe("runs", () => {
  test("that fail give diagnostics, not an exception", async () => {
    const configuration = await uploadFiles(client, { "main.tf": MAIN });
    const plan = await collectPlan(client.plan({ configuration, state: new HeldState() }));
    expect(plan).toMatchObject({ succeeded: false, diagnostics: [{ range: { start: { line: 2 } } }] });
  });

  test("can be read event by event", async () => {
    const configuration = await uploadFiles(client, { "main.tf": 'output "o" { value = 1 }' });
    const events = [];
    for await (const event of eventsOf(client.plan({ configuration, state: new HeldState() }))) events.push(event);
    expect(events.map(({ sequence }) => sequence)).toEqual(events.map((_, i) => i + 1));
    expect([events[0].event.case, events.at(-1).event.case]).toEqual(["started", "planSummary"]);
  });

  test("with a bad handle throw a coded error", async () => {
    const configuration = { ref: { case: "handle", value: "none" } };
    await expect(collectPlan(client.plan({ configuration }))).rejects.toMatchObject({ code: "not_found" });
  });
});

test("JSON that was not asked for, or cannot be written, is an error and not a null", async () => {
  const { plan } = await applyNames(new HeldState(), []);
  expect(() => readJson(plan.outputs[0].after)).toThrow(/json: true/);
  expect(() => jsonVariables({ n: [Number.NaN] })).toThrow(/NaN/);
});

describe("uploads", () => {
  /** A client that notes the paths of each upload, and those whose content is sent. */
  function watched() {
    const seen = { paths: [], sent: [] };
    const openConfiguration = (request, options) => {
      const { files } = request.source.value;
      seen.paths = files.map(({ path }) => path);
      seen.sent.push(files.filter(({ data }) => data.case === "content").map(({ path }) => path));
      return client.openConfiguration(request, options);
    };
    return { seen, watcher: { ...client, openConfiguration } };
  }

  test("send each content once, in requests of a bounded size", async () => {
    const [a, b] = [randomBytes(1_500_000), randomBytes(1_500_000)];
    const { seen, watcher } = watched();
    await uploadFiles(watcher, { a, b, copy: a });
    await uploadFiles(watcher, { a, b });
    await uploadFiles(watcher, { a, b, c: randomBytes(9) });
    expect(seen.sent).toEqual([[], ["a"], ["b"], [], [], ["c"]]);
  });

  test("of a directory follow links, and leave out states and what is excluded", async () => {
    const directory = scratchDirectory({
      "live é/main.tf": 'module "m" { source = "../m" }\noutput "o" { value = [module.m.o, local.shared] }',
      "live é/terraform.tfstate": "secret",
      "live é/.terraform/providers/big": "",
      "m/main.tf": 'output "o" { value = "m" }',
      "shared.tf": 'locals { shared = "linked" }',
      ".git/config": "",
      "notes/a.txt": "",
    });
    symlinkSync("../shared.tf", join(directory, "live é/shared.tf"));
    symlinkSync("nowhere", join(directory, "m/.#main.tf"));
    symlinkSync("..", join(directory, "m/up"));
    const { seen, watcher } = watched();
    const options = { rootModule: "live é", exclude: (path) => path === "notes" };
    const configuration = await uploadDirectory(watcher, directory, options);
    expect(seen.paths).toEqual(["live é/main.tf", "live é/shared.tf", "m/main.tf", "shared.tf"]);
    const plan = await collectPlan(client.plan({ configuration, state: new HeldState(), values }));
    expect(readJson(plan.outputs[0].after)).toEqual(["m", "linked"]);
    await client.closeConfiguration(configuration);
    await expect(client.validate({ configuration })).rejects.toMatchObject({ code: "not_found" });
  });

  test("of a directory that is not there name it", async () => {
    await expect(uploadDirectory(client, join(scratchDirectory(), "absent"))).rejects.toMatchObject({
      code: "invalid_argument",
      message: expect.stringContaining("absent"),
    });
  });
});
