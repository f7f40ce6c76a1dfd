import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { create, type DescMessage } from "@bufbuild/protobuf";
import { RunService } from "../gen/furrow/v1/run_pb.js";
import type { RunStream } from "./collect.js";
import { ConnectionLost, Declined, FurrowError } from "./error.js";
import type { Methods } from "./methods.js";
import type { CallOptions } from "./transport/transport.js";

type RunMethods = Methods<typeof RunService>;

interface Reconnection {
  /** How long to keep trying without hearing from a daemon. */
  readonly patienceMs: number;
  /** Whether another daemon may take a run that one declines. */
  readonly hasOthers: boolean;
  readonly closed: AbortSignal;
}

/** How far a reader has got. */
interface Position {
  runId: string;
  afterSequence: number;
}

const FIRST_PAUSE_MS = 20;
const LONGEST_PAUSE_MS = 1000;

/** The same methods, with run streams that go on where they were after a lost connection. */
export function resuming(runs: RunMethods, reconnection: Reconnection): RunMethods {
  const starting = <Request extends { requestId?: string }, Stream extends RunStream>(
    start: (request: Request, options?: CallOptions) => Stream,
    response: DescMessage,
  ) => {
    return (request: Request, options: CallOptions = {}): Stream => {
      // Until the run's id is known, the same request is sent again, and its id keeps it from running twice.
      const identified = { ...request, requestId: request.requestId || randomUUID() };
      const open = (position: Position, attempt: CallOptions): RunStream =>
        position.runId ? retyped(runs.watchRun(position, attempt), response) : start(identified, attempt);
      return resumed(open, { runId: "", afterSequence: 0 }, options, reconnection) as RunStream as Stream;
    };
  };
  const { plan, apply, importObject } = RunService.method;
  return {
    ...runs,
    plan: starting(runs.plan, plan.output),
    apply: starting(runs.apply, apply.output),
    importObject: starting(runs.importObject, importObject.output),
    watchRun: ({ runId = "", afterSequence = 0 }, options = {}) =>
      resumed(runs.watchRun, { runId, afterSequence }, options, reconnection),
  };
}

async function* resumed<Response extends ResponseOf<RunStream>>(
  open: (position: Position, options: CallOptions) => AsyncIterable<Response>,
  position: Position,
  options: CallOptions,
  { patienceMs, hasOthers, closed }: Reconnection,
): AsyncGenerator<Response> {
  const deadline = Date.now() + (options.timeoutMs ?? Number.POSITIVE_INFINITY);
  let [isUnderWay, hasEnded] = [false, false];
  let outage: { readonly since: number; readonly cause: FurrowError } | undefined;
  for (let attempt = options; ; attempt = { ...options, timeoutMs: Math.max(0, deadline - Date.now()) }) {
    const attemptedAt = Date.now();
    try {
      for await (const response of open(position, attempt)) {
        for (const { sequence, event } of response.events) {
          if (event.case === "started") position.runId = event.value.runId;
          position.afterSequence = sequence;
          hasEnded = event.case === "planSummary" || event.case === "applySummary";
        }
        [isUnderWay, outage] = [true, undefined];
        yield response;
      }
      return;
    } catch (thrown) {
      if (outage && closed.aborted) throw outage.cause;
      if (!(thrown instanceof FurrowError) || thrown.code !== "unavailable") throw thrown;
      if (hasEnded) return;
      // A daemon that was never reached, or the only one if it declines the run, is not waited for.
      isUnderWay ||= thrown instanceof ConnectionLost || (hasOthers && thrown instanceof Declined);
      // A run can go for hours without an event, so a connection that lasted has also ended the outage before it.
      const hasLasted = thrown instanceof ConnectionLost && Date.now() - attemptedAt > LONGEST_PAUSE_MS;
      if (!outage || hasLasted) outage = { since: Date.now(), cause: thrown };
      const waited = Date.now() - outage.since;
      if (!isUnderWay || waited >= patienceMs) throw thrown;
      const pause = Math.min(Math.max(waited, FIRST_PAUSE_MS), LONGEST_PAUSE_MS, Math.max(0, deadline - Date.now()));
      const signal = AbortSignal.any(options.signal ? [closed, options.signal] : [closed]);
      // The next attempt says why the pause was cut short.
      await sleep(pause, undefined, { signal }).catch(() => {});
    }
  }
}

type ResponseOf<Stream> = Stream extends AsyncIterable<infer Response> ? Response : never;

/** Every run stream has responses of one shape. */
async function* retyped(stream: RunStream, response: DescMessage): RunStream {
  for await (const { events } of stream) yield { ...create(response), events };
}
