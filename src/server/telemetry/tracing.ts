import {
  type Context,
  ROOT_CONTEXT,
  type Span,
  SpanKind,
  SpanStatusCode,
  type Tracer,
  trace,
} from "@opentelemetry/api";
import { OTLPTraceExporter } from "@opentelemetry/exporter-trace-otlp-http";
import { resourceFromAttributes } from "@opentelemetry/resources";
import { BasicTracerProvider, BatchSpanProcessor } from "@opentelemetry/sdk-trace-base";
import type { RunRecord } from "../../runs/index.js";
import { within } from "../activity.js";
import type { ProviderCall } from "../jobs.js";
import type { Observer } from "./observer.js";

/** Spans past this many are dropped, so that a collector that is slow or away costs no more memory. */
const QUEUE_SPANS = 20_000;
const FLUSH_MS = 3000;
const TRACEPARENT = /^00-([\da-f]{32})-([\da-f]{16})-([\da-f]{2})$/;

/** An OpenTelemetry span for each run, with one below it for each provider call. */
export class Tracing implements Observer {
  readonly #provider: BasicTracerProvider;
  readonly #tracer: Tracer;
  readonly #runs = new Map<string, Span>();

  constructor(endpoint: URL, version: string) {
    const exporter = new OTLPTraceExporter({ url: `${endpoint.href.replace(/\/$/, "")}/v1/traces` });
    this.#provider = new BasicTracerProvider({
      resource: resourceFromAttributes({ "service.name": "furrow", "service.version": version }),
      spanProcessors: [new BatchSpanProcessor(exporter, { maxQueueSize: QUEUE_SPANS })],
    });
    this.#tracer = this.#provider.getTracer("furrow", version);
  }

  runStarted({ id, kind, owner, workspace, startedAt }: RunRecord, traceparent: string | undefined): void {
    const attributes = { "furrow.run.id": id, "furrow.caller": owner, "furrow.workspace": workspace };
    const options = { kind: SpanKind.SERVER, startTime: new Date(startedAt), attributes };
    this.#runs.set(id, this.#tracer.startSpan(kind, options, parentOf(traceparent)));
  }

  runEnded({ id, end }: RunRecord): void {
    const span = this.#runs.get(id);
    this.#runs.delete(id);
    span?.setAttributes({ "furrow.run.outcome": end?.outcome });
    if (end?.outcome === "failed") span?.setStatus({ code: SpanStatusCode.ERROR });
    span?.end(new Date());
  }

  providersCalled(jobId: string, calls: readonly ProviderCall[]): void {
    const run = this.#runs.get(jobId);
    if (!run) return;
    const parent = trace.setSpan(ROOT_CONTEXT, run);
    for (const { source, call, type, startedAt, milliseconds, hasFailed } of calls) {
      const attributes = { "furrow.provider": source, "furrow.resource.type": type };
      const options = { kind: SpanKind.CLIENT, startTime: startedAt, attributes };
      const span = this.#tracer.startSpan(`provider.${call}`, options, parent);
      if (hasFailed) span.setStatus({ code: SpanStatusCode.ERROR });
      span.end(startedAt + milliseconds);
    }
  }

  async close(): Promise<void> {
    await within(
      FLUSH_MS,
      this.#provider.shutdown().catch(() => {}),
    );
  }
}

function parentOf(traceparent: string | undefined): Context {
  const [, traceId, spanId, flags] = TRACEPARENT.exec(traceparent ?? "") ?? [];
  if (!traceId || !spanId) return ROOT_CONTEXT;
  return trace.setSpanContext(ROOT_CONTEXT, {
    traceId,
    spanId,
    traceFlags: Number.parseInt(flags ?? "", 16),
    isRemote: true,
  });
}
