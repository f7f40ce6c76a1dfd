import type { ApplyRequest, ImportObjectRequest, PlanRequest, RunService } from "../../gen/furrow/v1/run_pb.js";
import { JobFailure } from "../../runs/index.js";
import type { Dispatch } from "../dispatcher.js";
import type { ApplyOutcome, HostCalls, JobInput, Setting, Summary } from "../jobs.js";
import type { Parts } from "../parts.js";
import { checkVariables } from "../resources.js";
import type { Call } from "../rpc/call.js";
import type { Handlers } from "../rpc/service.js";
import { invalidArgument } from "../rpc/status.js";
import type { RunDispatch, RunWork } from "../runs/runs.js";
import { settingOf } from "../setting.js";
import { modeFromWire } from "../wire/summary.js";
import { claim } from "./exclusive.js";
import { joinPieces } from "./pieces.js";
import { runRecordHandlers } from "./run-records.js";

export function runService(parts: Parts): Handlers<typeof RunService> {
  const { resources, dispatcher, runs } = parts;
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

    async openPlan(requests, { owner }) {
      const whole = await joinPieces(requests, ({ piece }) => (piece.case === "raw" ? piece.value.parts : piece.value));
      const source = whole instanceof Uint8Array ? { file: whole } : { parts: whole };
      return { handle: resources.plans.open(owner, { source }) };
    },

    closePlan({ handle }, { owner }) {
      resources.plans.close(owner, handle);
      return {};
    },

    exportPlan(request, call, { send }) {
      const input = { plan: resources.plan(request.plan, call).source };
      return dispatcher.stream("exportPlan", input, settingOf({}, call, undefined), call.signal, send);
    },

    explainPlan(request, call) {
      const { source, origin } = resources.plan(request.plan, call);
      const site = request.configuration ? resources.site(request.configuration, call) : origin?.site;
      const input = { plan: source, address: request.address };
      return dispatcher.ask("explainPlan", input, settingOf(request, call, site?.value), call.signal);
    },

    renderPlan(request, call, { send }) {
      const input = { plan: resources.plan(request.plan, call).source, format: request.format };
      return dispatcher.stream("renderPlan", input, settingOf(request, call, undefined), call.signal, send);
    },
  };
}

function plan({ resources, dispatcher }: Parts, request: PlanRequest, call: Call): RunWork {
  const { configuration, environment, style, state: stateRef, ...options } = request;
  const site = resources.site(configuration, call);
  const state = resources.state(stateRef, call);
  const setting = settingOf({ environment, style }, call, site.value);
  checkVariables(request);

  const perform = async (dispatch: Dispatch): Promise<Summary> => {
    const { summary, parts } = await dispatcher.run("plan", { ...options, state: state.value }, setting, dispatch);
    if (!parts) return summary;
    const origin = { site: site.share(), state: state.share() };
    const planHandle = resources.plans.open(call.owner, { source: { parts }, origin }, () => {
      origin.site.release();
      origin.state.release();
    });
    return { ...summary, planHandle };
  };
  return { setting, state: state.value, mode: modeFromWire(options.mode), perform };
}

function apply(parts: Parts, request: ApplyRequest, call: Call): RunWork {
  const { resources, dispatcher } = parts;
  const { configuration, environment, style, state: stateRef, plan: planRef, ...options } = request;
  const { source: plan, origin } = resources.plan(planRef, call);
  const site = (origin && !configuration ? origin.site : resources.site(configuration, call)).value;
  const state = (stateRef ? resources.state(stateRef, call) : origin?.state)?.value;
  if (!state) throw invalidArgument('"state" must be set, unless the plan is a handle from a PlanSummary.');
  const setting = settingOf({ environment, style }, call, site);
  checkVariables(request);

  return changeState(parts, { state, plan, setting, omitRaw: options.omitRaw }, call, async (dispatch) => {
    let isSpent = true;
    try {
      const outcome = await dispatcher.run("apply", { ...options, state, plan }, setting, dispatch);
      isSpent = outcome.started;
      return outcome;
    } finally {
      if (isSpent && planRef?.ref.case === "handle") resources.plans.discard(planRef.ref.value);
    }
  });
}

function importObject(parts: Parts, request: ImportObjectRequest, call: Call): RunWork {
  const { resources, dispatcher } = parts;
  const { configuration, environment, style, state: stateRef, ...options } = request;
  const setting = settingOf({ environment, style }, call, resources.site(configuration, call).value);
  const state = resources.state(stateRef, call).value;
  checkVariables(request);
  return changeState(parts, { state, plan: undefined, setting, omitRaw: options.omitRaw }, call, (dispatch) =>
    dispatcher.run("importObject", { ...options, state }, setting, dispatch),
  );
}

/** Makes a run of a job that changes a state. */
function changeState(
  { dispatcher }: Parts,
  { state, plan, setting, omitRaw }: JobInput<"recoverState"> & { setting: Setting; omitRaw: boolean },
  call: Call,
  work: (dispatch: Dispatch) => Promise<ApplyOutcome>,
): RunWork {
  if (state.kind === "client" && omitRaw) {
    throw invalidArgument('"omit_raw" would lose the state: raw records are how a client gets the state it holds.');
  }
  const release = claim([state]);
  call.defer(release);
  const perform = async (dispatch: RunDispatch): Promise<Summary> => {
    const deliver: HostCalls["deliver"] = (records) => {
      if (records && state.kind === "client") state.content = { records };
      return dispatch.isDelivered();
    };
    try {
      return (await work({ ...dispatch, deliver })).summary;
    } catch (thrown) {
      if (!(thrown instanceof JobFailure)) throw thrown;
      await dispatch.recoverPatches();
      // Our next use of the state would do this too, but Terraform's would not. If it fails, the journal stays.
      await dispatcher.run("recoverState", { state, plan }, setting, { ...dispatch, forced: undefined });
      throw thrown;
    } finally {
      release();
    }
  };
  return { setting, state, perform };
}
