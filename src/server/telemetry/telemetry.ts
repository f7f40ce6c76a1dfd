import type { Server } from "node:http";
import type { OpenStore } from "../../store/index.js";
import type { Log } from "../log.js";
import { type DaemonOptions, ServeError } from "../options.js";
import type { Metrics, Readings } from "./metrics.js";
import type { Observer } from "./observer.js";
import { Readiness } from "./readiness.js";

/** What operators see of a daemon. The libraries are loaded only if their settings are given. */
export class Telemetry {
  readonly observers: Observer[] = [];
  readonly readiness: Readiness;
  readonly #log: Log;
  #metrics: Metrics | undefined;
  #monitor: Server | undefined;

  constructor(store: OpenStore, log: Log) {
    this.readiness = new Readiness(store, log);
    this.#log = log;
  }

  /** Rejects with a `ServeError`. */
  async start({ settings, version }: DaemonOptions): Promise<void> {
    const { "otlp-endpoint": endpoint, "monitor-listen": address } = settings;
    if (endpoint) this.observers.push(new (await import("./tracing.js")).Tracing(collectorOf(endpoint), version));
    if (!address) return;
    this.#metrics = new (await import("./metrics.js")).Metrics(version);
    this.observers.push(this.#metrics);
    await this.#serve(address, this.#metrics);
  }

  watch(read: () => Omit<Readings, "isReady">): void {
    this.#metrics?.watch(() => ({ ...read(), isReady: this.readiness.isReady }));
  }

  async close(): Promise<void> {
    await this.readiness.close();
    this.#monitor?.close().closeAllConnections();
    for (const observer of this.observers) await observer.close?.();
  }

  async #serve(address: string, metrics: Metrics): Promise<void> {
    const { serveMonitor } = await import("./monitor.js");
    this.#monitor = await serveMonitor(address, metrics, () => this.readiness.isReady);
    this.readiness.follow();
    this.#log.info({ address: this.#monitor.address() }, "serving metrics");
  }
}

/** The refusal does not quote it, since it may hold a password. */
function collectorOf(endpoint: string): URL {
  const url = URL.canParse(endpoint) ? new URL(endpoint) : undefined;
  if (url && /^https?:$/.test(url.protocol)) return url;
  throw new ServeError("-otlp-endpoint takes an http or https URL.");
}
