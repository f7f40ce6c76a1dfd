import { realpathSync } from "node:fs";
import { describe, expect, test } from "vitest";
import {
  Action,
  Detail,
  jsonVariables,
  Operation,
  OperationStatus,
  PlanDelivery,
  PlanMode,
  RenderFormat,
  RunStatus,
  readJson,
} from "../../src/client/index.js";
import { decodeMsgpack, encodeJson, parseJson, typeFromJson } from "../../src/values/index.js";
import { all, BACKEND, changing, errorsOf, isRunning, Project, sharedDaemon, whole } from "./support.js";

const daemon = sharedDaemon();
const module = (main, files = {}) => new Project(daemon, { "main.tf": `${main}\n`, ...files });
const text = (name, value) => ({ source: { case: "assignment", value: { name, value: { case: "text", value } } } });
const pathsOf = (paths) => paths.map(({ steps }) => steps.map(({ selector }) => selector.value).join("."));

async function recorded(run) {
  const events = [];
  return { ...(await run({ onEvent: (event) => events.push(event) })), events };
}

test("a stream is numbered, starts with the run's id and ends with its one summary", async () => {
  const project = module('resource "terraform_data" "a" { count = 700 }');
  const plan = await recorded((options) => project.plan({}, options));
  const apply = await recorded((options) => project.apply(plan, {}, options));
  for (const [{ events, runId }, summary] of [
    [plan, "planSummary"],
    [apply, "applySummary"],
  ]) {
    const kinds = events.map(({ event }) => event.case);
    expect(events.map(({ sequence }) => sequence)).toEqual(events.map((_, i) => i + 1));
    expect([kinds.lastIndexOf("started"), kinds.indexOf(summary)]).toEqual([0, kinds.length - 1]);
    const logged = () => daemon.log().filter((line) => line.runId === runId);
    await expect.poll(logged).toMatchObject([{ msg: "run started" }, { msg: "run ended", status: "SUCCEEDED" }]);
  }
  expect([plan.summary.counts.added, apply.summary.counts.added]).toEqual([700, 700]);
});

test("a mistake has its range, snippet, values and text", async () => {
  const project = module('variable "n" { default = "é" }\noutput "o" {\n  value = var.n + 1\n}');
  const plan = await project.plan({ style: { color: true } });
  expect(plan.summary.status).toBe(RunStatus.FAILED);
  expect(plan.diagnostics).toMatchObject([
    {
      range: { filename: "main.tf", start: { line: 3, column: 11, byte: 55 } },
      snippet: { context: 'output "o"', code: "  value = var.n + 1", startLine: 3, highlightStartOffset: 10 },
      values: [{ reference: "var.n", statement: 'is "é"' }],
      rendered: expect.stringMatching(/\[.*main\.tf/s),
    },
  ]);
  expect((await project.apply(plan)).succeeded).toBe(false);
  expect(project.read("terraform.tfstate")).toBeUndefined();
});

describe("descriptions", () => {
  const MAIN = `
    variable "secret" {
      default   = "hunter2"
      sensitive = true
    }
    resource "terraform_data" "a" {
      for_each = toset(["k"])
      input    = { big = 12345678901234567890, list = ["x", var.secret] }
    }
    output "o" {
      value     = var.secret
      sensitive = true
    }`;

  test("can be read without a schema, and hide what is sensitive", async () => {
    const { changes, outputs } = await module(MAIN).plan({ values: { json: true } });
    expect(changes).toMatchObject([
      {
        action: Action.CREATE,
        address: { text: 'terraform_data.a["k"]', type: "terraform_data", name: "a", instance: { value: "k" } },
        provider: { source: "terraform.io/builtin/terraform" },
        before: { json: "null" },
      },
    ]);
    const { after } = changes[0];
    const input = '{"big":12345678901234567890,"list":["x",null]}';
    expect(after.json).toBe(`{"id":null,"input":${input},"output":null,"triggers_replace":null}`);
    expect([pathsOf(after.unknownPaths), pathsOf(after.sensitivePaths)]).toEqual([["id", "output"], ["input.list.1"]]);
    const decoded = decodeMsgpack(after.msgpack, typeFromJson(parseJson(after.typeJson))).entries.get("input");
    expect(encodeJson(decoded, decoded.type)).toBe(input);
    expect([outputs[0].after.json, pathsOf(outputs[0].after.sensitivePaths)]).toEqual(["null", [""]]);
  });

  test("hold no secret anywhere, unless they are asked to", async () => {
    const project = module(MAIN);
    const quiet = { values: { json: true }, render: RenderFormat.TEXT };
    const plan = await recorded((options) => project.plan(quiet, options));
    const request = { ...quiet, omitRaw: true, describePlan: true, renderOutputs: true };
    const apply = await recorded((options) => project.apply(plan, request, options));
    const destroy = await recorded((options) => project.plan({ ...quiet, mode: PlanMode.DESTROY }, options));
    const asText = (_, value) => (value?.type === "Buffer" ? Buffer.from(value.data).toString() : value);
    const everything = JSON.stringify([plan.events, apply.events, destroy.events], asText);
    expect(everything).toContain("12345678901234567890");
    expect(everything).not.toContain("hunter2");

    const { outputs } = await daemon.client.getOutputs({
      ...project.scope,
      values: { json: true, revealSensitive: true },
    });
    expect(readJson(outputs[0].value)).toBe("hunter2");
  });

  test("can be cut down or switched off", async () => {
    const project = module('resource "terraform_data" "a" {}');
    await project.converge();
    project.write({ "more.tf": 'resource "terraform_data" "b" {}\n' });
    const { changes } = await project.plan({ detail: Detail.ACTIONS });
    expect(changes.map(({ address, after }) => [address.name, after])).toEqual([["b", undefined]]);

    const carriesChanges = ({ events }) => events.some(({ event }) => event.case.endsWith("Change"));
    const plan = await recorded((options) => project.plan({ detail: Detail.NONE }, options));
    const apply = await recorded((options) => project.apply(plan, { detail: Detail.NONE, omitRaw: true }, options));
    expect([carriesChanges(plan), carriesChanges(apply)]).toEqual([false, false]);
    expect(project.stateFile().resources).toHaveLength(2);
    expect((await project.plan({ delivery: PlanDelivery.NONE })).summary.planHandle).toBe("");
  });
});

test("a plan takes its mode, targets, exclusions and replacements from the request", async () => {
  const project = module('resource "terraform_data" "a" { count = 2 }');
  expect(changing(await project.plan({ targets: ["terraform_data.a[1]"] }))).toEqual(["CREATE terraform_data.a[1]"]);
  expect(changing(await project.plan({ excludes: ["terraform_data.a[1]"] }))).toEqual(["CREATE terraform_data.a[0]"]);
  await project.converge();
  const { changes } = await project.plan({ replace: ["terraform_data.a[0]"], detail: Detail.ACTIONS });
  expect(changes).toMatchObject([{ action: Action.DELETE_THEN_CREATE, reason: "replace_by_request" }]);
  expect(errorsOf(await project.plan({ targets: ["a.b[k]"] }))).toEqual([
    expect.stringMatching(/^Invalid address.*quotes/),
  ]);
  const { summary } = await project.converge({ mode: PlanMode.DESTROY });
  expect(summary).toMatchObject({ mode: PlanMode.DESTROY, counts: { removed: 2 } });
});

describe("variables", () => {
  const declare = (...names) => names.map((name) => `variable "${name}" {}\n`).join("");

  test("come from the caller's environment, from files and from the request, the later the stronger", async () => {
    const project = module(`${declare(..."abcde")} output "o" { value = [var.a, var.b, var.c, var.d, var.e] }`, {
      "terraform.tfvars": 'b = "auto"\nc = "auto"\n',
      "named.tfvars": 'c = "named"\nd = "named"\n',
    });
    project.variables = { TF_VAR_a: "environment", TF_VAR_b: "environment" };
    const file = (value) => ({ source: { case: "file", value } });
    const variables = [
      file({ path: "named.tfvars" }),
      text("e", "text"),
      file({ path: "sent.tfvars.json", content: Buffer.from('{"d": "sent"}') }),
      ...jsonVariables({ e: [1] }),
    ];
    const { outputs } = await project.plan({ variables, values: { json: true } });
    expect(readJson(outputs[0].after)).toEqual(["environment", "auto", "named", "sent", [1]]);
    expect(errorsOf(await project.plan({ variables: [file({ path: "absent" })] }))).toEqual([
      expect.stringContaining("absent"),
    ]);
  });

  test("that are missing can be asked for, and ephemeral ones again at apply", async () => {
    const project = module(`${declare("z")} variable "ticket" {\n ephemeral = true\n description = "Today's"\n}`);
    expect(errorsOf(await project.plan())).toHaveLength(2);
    const ticket = { name: "ticket", description: "Today's", secret: true };
    expect(await project.plan({ askForVariables: true })).toMatchObject({
      diagnostics: [],
      summary: { status: RunStatus.NEEDS_VARIABLES, missingVariables: [ticket, { name: "z", secret: false }] },
    });

    const plan = await project.plan({ askForVariables: true, variables: [text("z", "1"), text("ticket", "t")] });
    const asked = await project.apply(plan, { askForVariables: true });
    expect(asked.summary).toMatchObject({ status: RunStatus.NEEDS_VARIABLES, missingVariables: [ticket] });
    expect((await project.apply(plan, { variables: [text("ticket", "u")] })).succeeded).toBe(true);
  });
});

test("a plan goes to a file and back, and is shown in each form", async () => {
  const project = module('resource "terraform_data" "a" { input = "planned" }');
  const made = await project.plan({ render: RenderFormat.TEXT });
  const file = Buffer.concat((await all(daemon.client.exportPlan({ plan: made }))).map((piece) => piece.file));
  const pieces = [file.subarray(0, 9), file.subarray(9)].map((value) => ({ piece: { case: "file", value } }));
  const plan = { ref: { case: "handle", value: (await daemon.client.openPlan(pieces)).handle } };
  project.write({ "main.tf": "no longer valid" });

  const shown = async (format) => (await whole(daemon.client.renderPlan({ plan, format }))).text;
  expect(await shown(RenderFormat.TEXT)).toBe(made.rendering);
  expect(made.rendering).toContain('+ input  = "planned"');
  expect(JSON.parse(await shown(RenderFormat.JSON)).resource_changes[0].change.actions).toEqual(["create"]);
  expect(await shown(RenderFormat.MARKDOWN)).toContain("```");
  const cut = { ref: { case: "file", value: file.subarray(0, -9) } };
  expect(errorsOf(await whole(daemon.client.renderPlan({ plan: cut })))).toEqual([
    expect.stringMatching(/^Cannot read the plan/),
  ]);

  expect((await project.apply(plan, { state: BACKEND })).succeeded).toBe(true);
  const state = async (format) => (await whole(daemon.client.renderState({ ...project.scope, format }))).text;
  expect(await state(RenderFormat.TEXT)).toContain('output = "planned"');
  expect(await state(RenderFormat.MARKDOWN)).toMatch(/^```.*"planned".*```\n$/s);
  expect(JSON.parse(await state(RenderFormat.JSON)).values.root_module.resources).toHaveLength(1);
});

test("a long text comes in pieces that split no character", async () => {
  const long = `x${"😀".repeat(400_000)}`;
  const project = module('variable "v" {}\noutput "a" { value = var.v }\noutput "b" { value = var.v }');
  const plan = await recorded((options) =>
    project.plan({ variables: [text("v", long)], render: RenderFormat.TEXT }, options),
  );
  expect(plan.events.filter(({ event }) => event.case === "rendering").length).toBeGreaterThan(2);
  expect(plan.rendering.split(long)).toHaveLength(3);
});

describe("a provisioner", () => {
  const running = (command) =>
    module(
      `resource "terraform_data" "a" {\n provisioner "local-exec" {\n quiet = true\n command = ${JSON.stringify(command)}\n }\n}`,
    );
  const printed = ({ event }) =>
    event.value.operation === Operation.PROVISION && event.value.status === OperationStatus.OUTPUT
      ? [event.value.output]
      : [];

  test("runs in the root module, with the caller's environment and not the daemon's", async () => {
    const project = running('pwd; printf "%s|%s" "$MINE" "$DAEMON_ONLY"');
    project.variables = { MINE: "mine" };
    const { events } = await recorded((options) => project.converge({}, options));
    expect(events.flatMap(printed)).toEqual([realpathSync(project.directory), "mine|"]);
  });

  test("that fails says how, and what it last printed", async () => {
    const project = running("echo sorry >&2; exit 3");
    expect(errorsOf(await project.apply(await project.plan()))).toEqual([
      expect.stringMatching(/exited with 3.*sorry/s),
    ]);
  });

  test("is ended by a cancel, with all that it started", async () => {
    const project = running("sleep 600 & echo $!; wait");
    let runId;
    let child;
    const onEvent = (event) => {
      runId ??= event.event.value.runId;
      for (const line of printed(event)) {
        child = Number(line);
        void daemon.client.cancelRun({ runId });
      }
    };
    expect((await project.apply(await project.plan(), {}, { onEvent })).summary.status).toBe(RunStatus.CANCELLED);
    await expect.poll(() => isRunning(child), { timeout: 10_000 }).toBe(false);
  });
});

test("a cancel starts nothing new, and records what was in flight", async () => {
  const project = await Project.withProvider(
    daemon,
    'resource "fake_object" "a" { name = "a" }\nresource "fake_object" "b" { name = fake_object.a.id }\n',
  );
  project.cloud.setFaults({ "create:a": "stall-after" });
  let runId;
  const applying = project.apply(await project.plan(), {}, { onEvent: ({ event }) => (runId ??= event.value.runId) });
  await expect.poll(() => project.cloud.objects(), { timeout: 20_000 }).toHaveLength(1);
  await daemon.client.cancelRun({ runId });

  expect((await applying).summary.status).toBe(RunStatus.CANCELLED);
  expect(project.stateFile().resources.map(({ name }) => name)).toEqual(["a"]);
  expect(project.cloud.objects()).toHaveLength(1);
  await expect(daemon.client.cancelRun({ runId })).rejects.toMatchObject({ code: "not_found" });
});

test("an apply goes on without its stream", async () => {
  const project = await Project.withProvider(daemon, 'resource "fake_object" "a" { name = "a" }\n');
  project.cloud.setFaults({ "create:a": "stall" });
  const leaving = new AbortController();
  const applying = project.apply(await project.plan(), {}, { signal: leaving.signal });
  await project.cloud.waitFor({ operation: "create" });
  leaving.abort();
  await expect(applying).rejects.toMatchObject({ code: "cancelled" });
  expect((await daemon.client.getStatus()).activeRuns).toBe(1);
  project.cloud.setFaults({});
  await expect.poll(async () => (await daemon.client.getStatus()).activeRuns, { timeout: 20_000 }).toBe(0);
  expect(project.stateFile().resources).toMatchObject([{ instances: [{ attributes: { id: "a-1" } }] }]);
});

test("another state's outputs can be read", async () => {
  const other = module('output "id" { value = "theirs" }');
  await other.converge();
  const reading = (path) =>
    module(`data "terraform_remote_state" "r" {\n backend = "local"\n config = { path = ${JSON.stringify(path)} }\n}
      output "o" { value = data.terraform_remote_state.r.outputs.id }`).plan({ values: { json: true } });
  expect(readJson((await reading(`${other.directory}/terraform.tfstate`)).outputs[0].after)).toBe("theirs");
  expect(errorsOf(await reading("absent"))).toEqual([expect.stringContaining("no state at absent")]);
});
