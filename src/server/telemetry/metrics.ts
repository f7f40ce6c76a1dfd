import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import type { RunRecord } from "../../runs/index.js";
import type { ProviderCall } from "../jobs.js";
import type { Observer } from "./observer.js";

/** What the daemon is asked for at each scrape. */
export interface Readings {
  readonly activeRuns: number;
  readonly queuedRuns: number;
  readonly openHandles: number;
  readonly isReady: boolean;
}

const SECONDS = [0.005, 0.025, 0.1, 0.5, 1, 5, 15, 60, 300, 900, 3600];
/** Callers choose their providers, and each makes series of its own. */
const MAX_PROVIDERS = 100;

/** Prometheus metrics. No label has a caller's or a workspace's name, since anyone can read them. */
export class Metrics implements Observer {
  readonly registry = new Registry();
  readonly #providers = new Set<string>();
  readonly #calls = this.#histogram("call", "gRPC calls that have ended.", ["method", "code"]);
  readonly #runs = this.#histogram("run", "Runs that this daemon has performed.", ["kind", "outcome"]);
  readonly #providerCalls = this.#histogram("provider_call", "Calls to providers.", ["provider", "call", "outcome"]);
  readonly #interrupted = new Counter({
    name: "furrow_interrupted_runs_total",
    help: "Runs of dead daemons that this daemon has found.",
    labelNames: ["kind"],
    registers: [this.registry],
  });

  constructor(version: string) {
    collectDefaultMetrics({ register: this.registry });
    const registers = [this.registry];
    new Gauge({ name: "furrow_build_info", help: "Always 1.", labelNames: ["version"], registers }).set({ version }, 1);
  }

  watch(read: () => Readings): void {
    this.#gauge("active_runs", "Runs that have not ended, the queued ones included.", () => read().activeRuns);
    this.#gauge("queued_runs", "Runs that wait for their turn.", () => read().queuedRuns);
    this.#gauge("open_handles", "Handles that this daemon has the content of.", () => read().openHandles);
    this.#gauge("ready", "1 while the store can be written and the daemon is not stopping.", () =>
      Number(read().isReady),
    );
  }

  callEnded(method: string, code: string, milliseconds: number): void {
    this.#calls.observe({ method, code }, milliseconds / 1000);
  }

  runEnded({ kind, startedAt, end }: RunRecord): void {
    if (end) this.#runs.observe({ kind, outcome: end.outcome }, (end.at - startedAt) / 1000);
  }

  runInterrupted({ kind }: RunRecord): void {
    this.#interrupted.inc({ kind });
  }

  providersCalled(_: string, calls: readonly ProviderCall[]): void {
    for (const { source, call, hasFailed, milliseconds } of calls) {
      if (this.#providers.size < MAX_PROVIDERS) this.#providers.add(source);
      const provider = this.#providers.has(source) ? source : "other";
      this.#providerCalls.observe({ provider, call, outcome: hasFailed ? "failed" : "succeeded" }, milliseconds / 1000);
    }
  }

  #histogram(subject: string, help: string, labelNames: readonly string[]): Histogram {
    const name = `furrow_${subject}_duration_seconds`;
    return new Histogram({ name, help, labelNames, buckets: SECONDS, registers: [this.registry] });
  }

  #gauge(name: string, help: string, read: () => number): void {
    const gauge: Gauge = new Gauge({
      name: `furrow_${name}`,
      help,
      registers: [this.registry],
      collect: () => gauge.set(read()),
    });
  }
}
