import { RunStatus } from "../../gen/furrow/v1/event_pb.js";
import { MEGABYTE } from "../../limits/index.js";
import {
  type ActiveRun,
  type FoundRun,
  JobFailure,
  type NewRun,
  type RunRecord,
  RunRegistry,
} from "../../runs/index.js";
import type { Settings } from "../../settings/index.js";
import { Activity } from "../activity.js";
import type { Dispatcher } from "../dispatcher.js";
import type { Foundations } from "../foundations.js";
import type { Setting, StateSource, Summary } from "../jobs.js";
import { type Log, traceOf } from "../log.js";
import type { Call, Owner } from "../rpc/call.js";
import { exhausted, invalidArgument, StatusError } from "../rpc/status.js";
import type { Observer } from "../telemetry/observer.js";
import { type Turn, Turns } from "../turns.js";
import { encodeEvents } from "../wire/events.js";
import type { Dispatch } from "../workers.js";
import { endRun, type Result } from "./endings.js";
import { conclude, unloggedPatches } from "./recovery.js";
import { type EventReplies, Relay } from "./relay.js";

export interface RunRequest extends Pick<RunRecord, "kind" | "requestId"> {
  readonly call: Call;
  readonly replies: EventReplies;
}

export interface RunWork extends Pick<RunRecord, "mode"> {
  readonly setting: Setting;
  readonly state: StateSource;
  readonly perform: (dispatch: RunDispatch) => Promise<Summary>;
}

export interface RunDispatch extends Dispatch {
  /** Whether the caller that started the run is there, and has been sent every event so far. */
  readonly isDelivered: () => Promise<boolean>;
  /** After its worker has died: logs the patches that only its journal has. */
  readonly recoverPatches: () => Promise<void>;
}

const MAX_REQUEST_ID_BYTES = 256;

/** Where runs meet calls. A run writes to its log, and every stream, its own too, reads from there. */
export class Runs {
  readonly registry: RunRegistry;
  readonly #dispatcher: Dispatcher;
  readonly #log: Log;
  readonly #settings: Settings;
  readonly #observers: readonly Observer[];
  readonly #turns: Turns;
  readonly #activity = new Activity();
  readonly #relays = new Set<Relay>();
  #draining = false;

  constructor(dispatcher: Dispatcher, { store, log, settings, observers }: Foundations) {
    this.#observers = observers;
    this.#dispatcher = dispatcher;
    this.#log = log;
    this.#settings = settings;
    this.#turns = new Turns(settings["max-runs"]);
    this.registry = new RunRegistry(store, {
      retention: {
        ageMs: settings["keep-runs-for"],
        runs: settings["keep-runs"],
        bytes: settings["keep-runs-mb"] * MEGABYTE,
      },
      conclude: (record) => conclude(record, this.registry, dispatcher),
      onInterrupted: (record) => {
        log.warn({ runId: record.id, kind: record.kind }, "run interrupted");
        for (const observer of observers) observer.runInterrupted?.(record);
      },
      // Nothing else tells a daemon that another has died.
      sweepMs: store.isShared ? settings["store-lease"] : undefined,
      onSweepFailure: (thrown) => log.error({ error: traceOf(thrown) }, "runs not swept"),
    });
  }

  /** The runs that wait for their turn. */
  get queued(): number {
    return this.#turns.waiting();
  }

  /**
   * Streams the run that the request id has, or else a new one. Only then is `prepare` called, since the handles of a
   * retried request may be spent. It returns after the run, even if the caller has gone, so the call's leases last.
   */
  async start({ kind, requestId, call, replies }: RunRequest, prepare: () => Promise<RunWork>): Promise<void> {
    if (Buffer.byteLength(requestId) > MAX_REQUEST_ID_BYTES) {
      throw invalidArgument(`"request_id" can have ${MAX_REQUEST_ID_BYTES} bytes.`);
    }
    const relay = new Relay(call, replies, 0);
    const { relaying } = await this.#activity.during(async () => {
      const run = await this.registry.start({ owner: call.owner, requestId, kind }, async () => {
        if (this.#draining) throw new StatusError("UNAVAILABLE", "The daemon is stopping, and starts no more runs.");
        const work = await prepare();
        return this.#newRun(work, call, relay);
      });
      if (run.record.kind !== kind) {
        throw new StatusError("ALREADY_EXISTS", `That request id belongs to the ${run.record.kind} ${run.record.id}.`);
      }
      call.audit({ runId: run.record.id });
      const relaying = this.#relay(run, relay, 0, call);
      const performed = this.#activity.during(async () => run.performed);
      // A plan's log is stored behind its stream, so a caller that has had all of it need not wait for that.
      const delivered = relaying.then(
        () => (kind === "plan" && !call.signal.aborted ? undefined : performed),
        () => performed,
      );
      await Promise.race([performed, delivered]);
      return { relaying };
    });
    await relaying;
  }

  async watch(runId: string, afterSequence: number, call: Call, replies: EventReplies): Promise<void> {
    await this.#relay(await this.find(call.owner, runId), new Relay(call, replies, afterSequence), afterSequence, call);
  }

  async find(owner: Owner, runId: string): Promise<FoundRun> {
    const run = await this.registry.find(owner, runId);
    if (!run) throw new StatusError("NOT_FOUND", "No run has that id. An old run is not kept.");
    return run;
  }

  async cancel(owner: Owner, runId: string, times: number): Promise<void> {
    const isActive = await this.registry.cancel(owner, runId, times);
    if (!isActive) throw new StatusError("NOT_FOUND", "No run with that id is active.");
    this.#log.info({ runId }, "run cancelled");
  }

  /** Refuses new runs, and resolves when the others have ended and are in the store. */
  async drain(): Promise<void> {
    this.#draining = true;
    await this.#activity.idle();
    for (const relay of this.#relays) relay.stopWaiting();
    await this.registry.close();
  }

  async #relay(run: FoundRun, relay: Relay, afterSequence: number, call: Call): Promise<void> {
    this.#relays.add(relay);
    const sent = await relay.copy(run).finally(() => this.#relays.delete(relay));
    if (call.signal.aborted) return;
    const record = await run.current();
    if (!record || sent < record.lastSequence) throw new StatusError("NOT_FOUND", "The run is no longer kept.");
    if (sent === afterSequence) relay.endAgain(record);
  }

  #enter({ owner, defer }: Call): Turn {
    if (this.#turns.waiting(owner) >= this.#settings["max-queued-runs"]) {
      throw exhausted(this.#settings, "max-queued-runs", "Too many of your runs are waiting for their turn");
    }
    const turn = this.#turns.enter(owner);
    defer(turn.leave);
    return turn;
  }

  #newRun(work: RunWork, call: Call, relay: Relay): NewRun {
    const turn = this.#enter(call);
    const { site } = work.setting;
    return {
      directory: site && !site.temporary ? site.directory : "",
      workspace: work.state.kind === "workspace" ? work.state.name : undefined,
      mode: work.mode,
      opening: (runId) => encodeEvents(0, [{ case: "started", value: { runId } }]),
      perform: async (run) => {
        for (const observer of this.#observers) observer.runStarted?.(run.log.record, call.traceparent);
        await this.#perform(run, work, turn, relay);
        for (const observer of this.#observers) observer.runEnded?.(run.log.record);
      },
    };
  }

  async #perform(run: ActiveRun, { setting, perform }: RunWork, turn: Turn, relay: Relay): Promise<void> {
    const { id: runId, kind, startedAt } = run.log.record;
    this.#log.info({ runId, kind }, "run started");
    let result: Result;
    try {
      if (kind === "plan" || run.log.failure === undefined) {
        const hasTurn = await turn.reached(run.cancelled);
        run.limitTime(this.#settings["max-run-time"]);
        result = { summary: hasTurn ? await perform(this.#dispatch(run, relay)) : { status: RunStatus.CANCELLED } };
      }
    } catch (thrown) {
      if (!(thrown instanceof JobFailure)) this.#log.error({ runId, error: traceOf(thrown) }, "run failed");
      result = { thrown };
    }
    turn.leave();
    const status = RunStatus[endRun(run, result, setting.style).status ?? 0];
    if (run.log.failure !== undefined) this.#log.error({ runId }, "run not recorded");
    this.#log.info({ runId, kind, status, milliseconds: Date.now() - startedAt }, "run ended");
  }

  #dispatch({ log, cancelled, forced }: ActiveRun, relay: Relay): RunDispatch {
    return {
      id: log.record.id,
      lease: log.record.lease,
      signal: cancelled,
      forced,
      onOutput: ({ bytes, sequence = log.record.lastSequence }) => log.append(bytes, sequence),
      logLineage: (heldLineage) => {
        log.update({ heldLineage });
        return log.flush();
      },
      isDelivered: async () => {
        await log.flush();
        return relay.sends(log.record.lastSequence);
      },
      recoverPatches: async () => {
        await log.flush();
        for (const { bytes, last } of await unloggedPatches(log.record, this.registry, this.#dispatcher))
          log.append(bytes, last);
      },
    };
  }
}
