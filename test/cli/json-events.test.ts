import { expect, test } from "vitest";
import { jsonLines, withDaemon } from "../support/command.js";
import { hasTerraform, terraform } from "../support/terraform.js";

const { project, cloudProject } = withDaemon();

const ofType = (events, type) => events.filter((event) => event.type === type);

test("an apply tells of its plan, its operations and its outputs, in that order", async () => {
  const work = project({
    "main.tf": `
      module "m" {
        source = "./m"
        count  = 1
      }
      output "big" { value = 9007199254740993 }
      output "key" {
        value     = "hunter2"
        sensitive = true
      }
    `,
    "m/main.tf": 'resource "terraform_data" "a" { for_each = toset(["k"]) }',
  });
  const out = await work.ok("apply -json -auto-approve");
  const resource = {
    addr: 'module.m[0].terraform_data.a["k"]',
    module: "module.m[0]",
    resource: 'terraform_data.a["k"]',
    implied_provider: "terraform",
    resource_type: "terraform_data",
    resource_name: "a",
    resource_key: "k",
  };
  const counts = { add: 1, change: 0, import: 0, remove: 0 };
  expect(jsonLines(out)).toMatchObject([
    { type: "version", terraform: "1.11.4", ui: "1.2", "@level": "info", "@module": "terraform.ui" },
    { type: "planned_change", change: { resource, action: "create" } },
    { type: "change_summary", changes: { ...counts, operation: "plan" } },
    { type: "outputs", outputs: { big: { sensitive: false, action: "create" }, key: { sensitive: true } } },
    { type: "apply_start", hook: { resource, action: "create" } },
    { type: "apply_complete", hook: { resource, action: "create", id_key: "id", elapsed_seconds: expect.any(Number) } },
    { type: "change_summary", changes: { ...counts, operation: "apply" } },
    { type: "outputs", outputs: { key: { sensitive: true, type: "string" } } },
  ]);
  expect(out).toContain('"big":{"sensitive":false,"type":"number","value":9007199254740993}');
  expect(out).not.toContain("hunter2");
});

test("drift, ephemeral resources and failures have their events", async () => {
  const { project, cloud } = await cloudProject(`
    ephemeral "fake_token" "t" { name = "t" }
    resource "fake_object" "a" {
      name     = "a"
      password = ephemeral.fake_token.t.token
    }
  `);
  await project.ok("apply -auto-approve");
  cloud.remove("a-1");
  cloud.setFaults({ create: "fail" });
  const { code, out, err } = await project.run("apply -json -auto-approve");
  const events = jsonLines(out);
  expect([code, err]).toEqual([1, ""]);
  expect(ofType(events, "refresh_start")).toMatchObject([{ hook: { id_key: "id", id_value: "a-1" } }]);
  expect(ofType(events, "resource_drift")).toMatchObject([{ change: { action: "delete" } }]);
  expect(ofType(events, "ephemeral_op_complete").map(({ hook }) => hook.action)).toEqual([
    "open",
    "close",
    "open",
    "close",
  ]);
  expect(ofType(events, "apply_errored")).toMatchObject([{ hook: { action: "create" } }]);
  expect(ofType(events, "diagnostic")).toMatchObject([{ "@level": "error", diagnostic: { address: "fake_object.a" } }]);
  expect(ofType(events, "change_summary")).toHaveLength(1);
});

test("init ends with the code that tools look for", async () => {
  const events = jsonLines(await project({ "main.tf": "" }).ok("init -json -input=false"));
  expect(events).toMatchObject([
    { type: "version" },
    { type: "init_output", message_code: "output_init_success_message" },
  ]);
});

const BEFORE = `
resource "terraform_data" "moved" {}
resource "terraform_data" "deleted" { count = 1 }
resource "terraform_data" "forgotten" {}
resource "terraform_data" "updated" { input = 1 }
resource "terraform_data" "replaced" { triggers_replace = 1 }
resource "terraform_data" "requested" {}
output "same" { value = { a = [1] } }
output "gone" { value = 1 }
`;

const MOVE = `
moved {
  from = terraform_data.moved
  to   = terraform_data.renamed
}
`;

const AFTER = `${MOVE}
resource "terraform_data" "renamed" {}
removed {
  from = terraform_data.forgotten
  lifecycle { destroy = false }
}
import {
  to = terraform_data.imported
  id = "abc"
}
resource "terraform_data" "imported" {}
resource "terraform_data" "updated" { input = 2 }
resource "terraform_data" "replaced" { triggers_replace = 2 }
resource "terraform_data" "requested" {}
resource "terraform_data" "provisioned" {
  provisioner "local-exec" { command = "echo hi" }
}
output "same" { value = { a = [1] } }
`;

/** Less what is free: times, ids, order among objects, and prose. */
function comparable(out) {
  const masked = out.replace(/[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}/g, "ID").replace(/after \d+s/g, "after 0s");
  const isProse = ({ type, hook }) =>
    type === "version" || type === "diagnostic" || (type === "provision_progress" && hook.output !== "hi");
  const keyOf = (event) => `${event.type} ${event["@message"]}`;
  return jsonLines(masked.replace(/"elapsed_seconds":\d+/g, '"elapsed_seconds":0'))
    .filter((event) => !isProse(event))
    .map(({ "@timestamp": _, ...event }) => event)
    .sort((a, b) => keyOf(a).localeCompare(keyOf(b)));
}

test.runIf(hasTerraform)("the events are Terraform's own", { timeout: 120_000 }, async () => {
  const [ours, theirs] = [project(), project()];
  const steps = [
    [BEFORE, "apply -json -auto-approve"],
    [`${BEFORE.replace('"moved"', '"renamed"')}${MOVE}`, "plan -json -refresh-only"],
    [AFTER, "plan -json -out=p -refresh=false -replace=terraform_data.requested"],
    [AFTER, "apply -json p"],
    [AFTER, "destroy -json -auto-approve"],
  ];
  for (const [main, args] of steps) {
    for (const work of [ours, theirs]) work.write({ "main.tf": main });
    const wanted = terraform(theirs.directory, args.split(" "));
    expect(comparable(await ours.ok(args)), args).toEqual(comparable(wanted.stdout));
  }
});
