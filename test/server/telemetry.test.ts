import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { jsonVariables } from "../../src/client/index.js";
import { TestDaemon } from "../support/daemon.js";
import { daemonInProcess } from "../support/daemon-in-process.js";
import { monitorOf } from "../support/monitor.js";
import { scratchDirectory } from "../support/scratch-directory.js";
import { FAKE_SOURCE } from "../support/test-provider.mjs";
import { ownDaemon, Project } from "./support.js";

const TRACE = "0af7651916cd43dd8448eb211c80319c";
const PARENT = "b7ad6b7169203331";
const ERROR = 2;

describe("after a plan, and an apply that fails", () => {
  const daemon = new TestDaemon();
  const exported = [];
  const collector = createServer(async (request, response) => {
    exported.push({ path: request.url, body: await text(request) });
    response.end("{}");
  });
  beforeAll(async () => {
    await once(collector.listen(0, "127.0.0.1"), "listening");
    await daemon.launch(["-monitor-listen=127.0.0.1:0", `-otlp-endpoint=http://127.0.0.1:${collector.address().port}`]);
  });
  afterAll(async () => {
    await daemon.close();
    collector.close();
  });
  let [metrics, spans, runId] = [];

  test("the metrics count the calls, the runs and the provider's calls", async () => {
    const main = 'variable "v" {}\nresource "fake_object" "hunter2" {\n name = "hunter2"\n secret = var.v\n}\n';
    const project = await Project.withProvider(daemon, main);
    project.variables.CLOUD_TOKEN = "hunter2";
    project.cloud.setFaults({ create: "fail" });
    const plan = await project.plan({ variables: jsonVariables({ v: "hunter2" }) });
    ({ runId } = await project.apply(plan, {}, { headers: { traceparent: `00-${TRACE}-${PARENT}-01` } }));
    await expect(daemon.client.closePlan({ handle: "hunter2" })).rejects.toThrow();

    metrics = await (await (await monitorOf(daemon))("/metrics")).text();
    expect(metrics.split("\n")).toEqual(
      expect.arrayContaining([
        'furrow_call_duration_seconds_count{method="ClosePlan",code="NOT_FOUND"} 1',
        'furrow_run_duration_seconds_count{kind="plan",outcome="succeeded"} 1',
        'furrow_run_duration_seconds_count{kind="apply",outcome="failed"} 1',
        `furrow_provider_call_duration_seconds_count{provider="${FAKE_SOURCE}",call="apply",outcome="failed"} 1`,
        "furrow_active_runs 0",
        "furrow_ready 1",
        expect.stringMatching(/^process_resident_memory_bytes \d+/),
      ]),
    );
  });

  test("each run has a span, in its caller's trace, with one below it for each provider call", async () => {
    await daemon.stop();
    expect(new Set(exported.map(({ path }) => path))).toEqual(new Set(["/v1/traces"]));
    const resources = exported.flatMap(({ body }) => JSON.parse(body).resourceSpans);
    spans = resources.flatMap(({ scopeSpans }) => scopeSpans).flatMap((scope) => scope.spans);
    const attribute = (key, stringValue) => expect.arrayContaining([{ key, value: { stringValue } }]);
    expect(resources[0].resource.attributes).toEqual(attribute("service.name", "furrow"));

    const [plan, apply] = ["plan", "apply"].map((name) => spans.find((span) => span.name === name));
    expect(plan.traceId).not.toBe(TRACE);
    expect(apply).toMatchObject({ traceId: TRACE, parentSpanId: PARENT, status: { code: ERROR } });
    expect(apply.attributes).toEqual(attribute("furrow.run.id", runId));
    const below = (run) => spans.filter(({ parentSpanId }) => parentSpanId === run.spanId);
    expect(below(plan).map(({ name }) => name)).toEqual(
      expect.arrayContaining(["provider.configure", "provider.plan"]),
    );
    const create = below(apply).find(({ name }) => name === "provider.apply");
    expect(create).toMatchObject({
      status: { code: ERROR },
      attributes: attribute("furrow.resource.type", "fake_object"),
    });
    const times = [apply.startTimeUnixNano, create.startTimeUnixNano, create.endTimeUnixNano].map(BigInt);
    expect(times).toEqual(times.toSorted((a, b) => Number(a - b)));
  });

  test("neither has anything that a caller or a file said", () => {
    expect([metrics.length, spans.length]).not.toContain(0);
    expect(metrics + JSON.stringify(exported)).not.toContain("hunter2");
  });
});

test("a daemon that is stopping is alive, and not ready, and a collector that is away costs it nothing", async () => {
  const closed = createServer();
  await once(closed.listen(0, "127.0.0.1"), "listening");
  const endpoint = `http://127.0.0.1:${closed.address().port}`;
  closed.close();
  const own = await ownDaemon(["-monitor-listen=127.0.0.1:0", `-otlp-endpoint=${endpoint}`]);
  const monitor = await monitorOf(own);
  const statuses = () => Promise.all(["/readyz", "/livez", "/other"].map(async (path) => (await monitor(path)).status));
  expect(await statuses()).toEqual([200, 200, 404]);

  const project = await Project.withProvider(own, 'resource "fake_object" "a" { name = "a" }\n');
  project.cloud.setFaults({ create: "stall" });
  const applying = project.apply(await project.plan());
  await project.cloud.waitFor({ operation: "create" });
  await own.client.stop();
  expect(await statuses()).toEqual([503, 200, 404]);
  project.cloud.setFaults({});
  expect([(await applying).succeeded, await own.exited]).toEqual([true, 0]);
});

test.each([
  [{ "monitor-listen": "9464" }, /takes HOST:PORT/],
  [{ "otlp-endpoint": "user:hunter2@collector" }, /^-otlp-endpoint takes an http or https URL\.$/],
])("%o stops the daemon's start", async (flags, message) => {
  await expect(daemonInProcess(scratchDirectory(), flags)).rejects.toThrow(message);
});
