import { once } from "node:events";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, beforeEach, expect } from "vitest";
import { collectApply, collectPlan, PlanDelivery, uploadFiles } from "../../src/client/index.js";
import { all, errorsOf } from "../server/support.js";
import { EVERYTHING, RemoteDaemon } from "../support/remote.js";

export const NEW_STATE = { ref: { case: "records", value: { records: [] } } };

/** Two callers with every right, so that only confinement stands in their way. `variables` are the daemon's own. */
export async function serveConfined(daemon, { settings = {}, variables = {}, flags = [] } = {}) {
  daemon.wrapper = ["env", ...Object.entries(variables).map(([name, value]) => `${name}=${value}`)];
  await daemon.serve({ callers: { ada: EVERYTHING, bob: EVERYTHING }, settings }, flags);
  return daemon;
}

/** One for all the tests of a file. `options` is a function that gives those of `serveConfined`. */
export function confinedDaemon(options = () => ({})) {
  const daemon = new RemoteDaemon();
  beforeAll(async () => void (await serveConfined(daemon, await options(daemon))));
  afterAll(() => daemon.close());
  return daemon;
}

/** A directory for all the tests of a file. */
export function sharedDirectory() {
  const directory = realpathSync(mkdtempSync(join(tmpdir(), "furrow-test-")));
  afterAll(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

/** An HTTP server on loopback for all the tests of a file. It counts connections of any protocol. */
export function sharedServer(answer = (_, response) => response.writeHead(404).end()) {
  const seen = { host: "", port: 0, url: "", connections: 0, requests: [] };
  const server = createServer((request, response) => {
    seen.requests.push({ method: request.method, url: request.url, authorization: request.headers.authorization });
    answer(request, response.setHeader("connection", "close"));
  }).on("connection", () => seen.connections++);
  beforeAll(async () => {
    await once(server.listen(0, "127.0.0.1"), "listening");
    seen.port = server.address().port;
    seen.host = `127.0.0.1:${seen.port}`;
    seen.url = `http://${seen.host}`;
  });
  beforeEach(() => void Object.assign(seen, { connections: 0, requests: [] }));
  afterAll(() => void server.close().closeAllConnections());
  return seen;
}

/** A configuration that a remote caller has uploaded. */
export class Upload {
  client;
  scope;

  /** `caller` is a token's name, or null for the daemon's owner. */
  static async of(daemon, files, { caller = "ada", variables = {}, rootModule } = {}) {
    const upload = new Upload();
    upload.client = caller ? await daemon.clientOf(caller) : daemon.client;
    const configuration = await uploadFiles(upload.client, files, { rootModule });
    upload.scope = { configuration, environment: { variables } };
    return upload;
  }

  /** Gives the errors, as one text. */
  install(request = {}) {
    return streamedErrors(this.client.install({ ...this.scope, state: NEW_STATE, ...request }));
  }

  lock(request = {}) {
    return streamedErrors(this.client.lockProviders({ ...this.scope, ...request }));
  }

  async validate() {
    return errorsOf(await this.client.validate(this.scope)).join("\n");
  }

  async initBackend(request = {}) {
    return errorsOf(await this.client.initBackend({ ...this.scope, ...request })).join("\n");
  }

  plan(request = {}) {
    return collectPlan(
      this.client.plan({ ...this.scope, state: NEW_STATE, delivery: PlanDelivery.HANDLE, ...request }),
    );
  }

  async planErrors(request = {}) {
    return errorsOf(await this.plan(request)).join("\n");
  }

  apply(plan, request = {}) {
    return collectApply(this.client.apply({ ...this.scope, plan, ...request }));
  }

  /** Plans and applies, expects both to succeed, and gives the outputs. */
  async converge(request = {}) {
    const plan = await this.plan(request);
    expect(errorsOf(plan)).toEqual([]);
    const result = await this.apply(plan, { values: { json: true } });
    expect(errorsOf(result)).toEqual([]);
    return Object.fromEntries(result.summary.outputs.map(({ name, value }) => [name, JSON.parse(value.json)]));
  }
}

async function streamedErrors(stream) {
  const diagnostics = (await all(stream)).flatMap(({ event }) => (event.case === "diagnostic" ? event.value : []));
  return errorsOf({ diagnostics }).join("\n");
}
