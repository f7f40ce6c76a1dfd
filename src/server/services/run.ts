import {
  type ApplyRequest,
  type ImportObjectRequest,
  PlanDelivery,
  type PlanRequest,
  type RunService,
} from "../../gen/furrow/v1/run_pb.js";
import { JobFailure } from "../../runs/index.js";
import { unheeded } from "../dispatcher.js";
import { closeHandle, type Lease } from "../handles/handles.js";
import type { OpenConfiguration } from "../handles/kinds.js";
import type { ApplyOutcome, HostCalls, PlanSource, Setting, StateSource, Summary } from "../jobs.js";
import type { Parts } from "../parts.js";
import { checkVariables, replaceRecords } from "../resources.js";
import type { Call } from "../rpc/call.js";
import type { Handlers } from "../rpc/service.js";
import { invalidArgument } from "../rpc/status.js";
import type { RunDispatch, RunWork } from "../runs/runs.js";
import { settingOf } from "../setting.js";
import { modeFromWire } from "../wire/summary.js";
import type { Dispatch } from "../workers.js";
import { joinPieces } from "./pieces.js";
import { runRecordHandlers } from "./run-records.js";

export function runService(parts: Parts): Handlers<typeof RunService> {
  const { resources, sites, dispatcher, runs, settings } = parts;
  return {
    plan: (request, call, replies) =>
      runs.start({ kind: "plan", requestId: request.requestId, call, replies }, () => plan(parts, request, call)),
    apply: (request, call, replies) =>
      runs.start({ kind: "apply", requestId: request.requestId, call, replies }, () => apply(parts, request, call)),
    importObject: (request, call, replies) =>
      runs.start({ kind: "import", requestId: request.requestId, call, replies }, () =>
        importObject(parts, request, call),
      ),
    ...runRecordHandlers(parts),

    async openPlan(requests, call) {
      const { whole, bytes } = await joinPieces(
        requests,
        settings,
        ({ piece }) => (piece.case === "raw" ? piece.value.parts : piece.value),
        ({ length }) => length,
      );
      const source = whole instanceof Uint8Array ? { file: whole } : { parts: whole };
      await resources.tables.reserve(call, bytes);
      return { handle: await resources.plans.open(call.owner, { source }) };
    },

    closePlan: closeHandle(resources.plans),

    async exportPlan(request, call, { send }) {
      const input = { plan: (await resources.plan(request.plan, call)).source };
      return dispatcher.stream("exportPlan", input, settingOf({}, call, undefined), call.signal, send);
    },

    async explainPlan(request, call) {
      const { source, origin } = await resources.plan(request.plan, call);
      const setting =
        request.configuration || origin
          ? await sites.setting(request, call, request.configuration ? undefined : await origin?.configuration())
          : settingOf(request, call, undefined);
      return dispatcher.ask("explainPlan", { plan: source, address: request.address }, setting, call.signal);
    },

    async renderPlan(request, call, { send }) {
      const input = { plan: (await resources.plan(request.plan, call)).source, format: request.format };
      return dispatcher.stream("renderPlan", input, settingOf(request, call, undefined), call.signal, send);
    },
  };
}

async function plan({ resources, sites, dispatcher }: Parts, request: PlanRequest, call: Call): Promise<RunWork> {
  const { configuration: configurationRef, environment, style, state: stateRef, ...options } = request;
  checkVariables(request);
  const configuration = await resources.configuration(configurationRef, call);
  const state = await resources.state(stateRef, call);
  const setting = await sites.setting(request, call, configuration);
  if (options.delivery === PlanDelivery.HANDLE) await resources.tables.admit(call.owner, 0);

  const perform = async (dispatch: Dispatch): Promise<Summary> => {
    const { summary, parts } = await dispatcher.run("plan", { ...options, state: state.value }, setting, dispatch);
    // A data source may have written a file for the apply to read.
    await configuration.publish("files");
    return parts
      ? { ...summary, planHandle: await resources.keepPlan({ parts }, configuration, state, call) }
      : summary;
  };
  return { setting, state: state.value, mode: modeFromWire(options.mode), perform };
}

async function apply(parts: Parts, request: ApplyRequest, call: Call): Promise<RunWork> {
  const { resources, dispatcher } = parts;
  const { configuration: configurationRef, environment, style, state: stateRef, plan: planRef, ...options } = request;
  checkVariables(request);
  const { source: plan, origin, handle, claim } = await resources.plan(planRef, call);
  const configuration = await (origin && !configurationRef
    ? origin.configuration()
    : resources.configuration(configurationRef, call));
  const state = stateRef ? await resources.state(stateRef, call) : origin?.state;
  if (!state) throw invalidArgument('"state" must be set, unless the plan is a handle from a PlanSummary.');
  // The plan's own copy of a client's state would be as good for a second apply as for the first.
  if (state === origin?.state && state.value.kind === "client") await claim();

  return changeState(parts, { request, call, configuration, state, plan }, async (setting, dispatch) => {
    let isSpent = true;
    try {
      const outcome = await dispatcher.run("apply", { ...options, state: state.value, plan }, setting, dispatch);
      isSpent = outcome.started;
      return outcome;
    } finally {
      // If the store fails, the handle expires. Its plan is stale by then.
      if (isSpent && handle) await resources.plans.close(call.owner, handle).catch(() => {});
    }
  });
}

async function importObject(parts: Parts, request: ImportObjectRequest, call: Call): Promise<RunWork> {
  const { resources, dispatcher } = parts;
  const { configuration: configurationRef, environment, style, state: stateRef, ...options } = request;
  checkVariables(request);
  const configuration = await resources.configuration(configurationRef, call);
  const state = await resources.state(stateRef, call);
  return changeState(parts, { request, call, configuration, state, plan: undefined }, (setting, dispatch) =>
    dispatcher.run("importObject", { ...options, state: state.value }, setting, dispatch),
  );
}

interface StateChange {
  readonly request: ApplyRequest | ImportObjectRequest;
  readonly call: Call;
  readonly configuration: Lease<OpenConfiguration>;
  readonly state: Lease<StateSource>;
  readonly plan: PlanSource | undefined;
}

/** Makes a run of a job that changes a state. */
async function changeState(
  { sites, dispatcher }: Parts,
  { request, call, configuration, state, plan }: StateChange,
  work: (setting: Setting, dispatch: Dispatch) => Promise<ApplyOutcome>,
): Promise<RunWork> {
  if (state.value.kind === "client" && request.omitRaw) {
    throw invalidArgument('"omit_raw" would lose the state: raw records are how a client gets the state it holds.');
  }
  const setting = await sites.setting(request, call, configuration);
  // A worker gets a copy of a state that a handle stands for, and its lock cannot tell that the copy is old.
  await state.claim();
  const perform = async (dispatch: RunDispatch): Promise<Summary> => {
    const deliver: HostCalls["deliver"] = async (records) =>
      (await replaceRecords(state, records)) && dispatch.isDelivered();
    try {
      return (await work(setting, { ...dispatch, deliver })).summary;
    } catch (thrown) {
      if (!(thrown instanceof JobFailure)) throw thrown;
      await dispatch.recoverPatches();
      // Our next use of the state would do this too, but Terraform's would not. If it fails, the journal stays.
      await dispatcher.run("recoverState", { state: state.value, plan }, setting, unheeded(dispatch.id));
      throw thrown;
    } finally {
      await state.release();
      // What was applied stands, even if other daemons miss a file that it wrote.
      await configuration.publish("files").catch(() => {});
    }
  };
  return { setting, state: state.value, perform };
}
