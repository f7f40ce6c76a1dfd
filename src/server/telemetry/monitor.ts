import { once } from "node:events";
import { createServer, type Server } from "node:http";
import { messageOf } from "../../diagnostics/index.js";
import { ServeError } from "../options.js";
import type { Metrics } from "./metrics.js";

const TIMEOUT_MS = 10_000;
const MAX_CONNECTIONS = 100;

type Answer = readonly [status: number, body: string, contentType?: string];

/** Serves metrics and probes by plain HTTP. Rejects with a `ServeError`. */
export async function serveMonitor(address: string, { registry }: Metrics, isReady: () => boolean): Promise<Server> {
  const answer = async (path: string | undefined): Promise<Answer> => {
    if (path === "/metrics") return [200, await registry.metrics(), registry.contentType];
    if (path === "/readyz") return isReady() ? [200, "ready\n"] : [503, "not ready\n"];
    return path === "/livez" ? [200, "alive\n"] : [404, "Ask for /metrics, /readyz or /livez.\n"];
  };
  const server = createServer({ requestTimeout: TIMEOUT_MS, headersTimeout: TIMEOUT_MS }, (request, response) => {
    answer(request.url?.split("?")[0]).then(
      ([status, body, type = "text/plain"]) => response.writeHead(status, { "content-type": type }).end(body),
      () => response.writeHead(500).end(),
    );
  });
  server.maxConnections = MAX_CONNECTIONS;

  const [, host, port] = /^\[?([\w.:-]*?)\]?:(\d{1,5})$/.exec(address) ?? [];
  if (port === undefined) throw new ServeError(`-monitor-listen takes HOST:PORT, not ${JSON.stringify(address)}.`);
  try {
    await once(server.listen(Number(port), host || undefined), "listening");
  } catch (thrown) {
    throw new ServeError(`Cannot serve metrics at ${address}: ${messageOf(thrown)}.`);
  }
  // Running out of descriptors fails one connection, not the daemon.
  return server.on("error", () => {});
}
