import type {
  ApplyRequest,
  ApplyResponseSchema,
  ImportObjectRequest,
  ImportObjectResponseSchema,
  PlanRequest,
  PlanResponseSchema,
  RunService,
} from "../../gen/furrow/v1/run_pb.js";
import { JobFailure } from "../../runs/index.js";
import type { Dispatch } from "../dispatcher.js";
import type { ApplyOutcome, HostCalls, JobInput, Setting } from "../jobs.js";
import { checkVariables, settingOf } from "../resources.js";
import type { Call, ReplyStream } from "../rpc/call.js";
import type { Handlers } from "../rpc/service.js";
import { invalidArgument } from "../rpc/status.js";
import { whileClaimed } from "./exclusive.js";
import type { Parts } from "./parts.js";
import { joinPieces } from "./pieces.js";

type Replies = ReplyStream<typeof ApplyResponseSchema> | ReplyStream<typeof ImportObjectResponseSchema>;

export function runService(parts: Parts): Handlers<typeof RunService> {
  const { resources, dispatcher, runs } = parts;
  return {
    plan: (request, call, replies) => plan(parts, request, call, replies),
    apply: (request, call, replies) => apply(parts, request, call, replies),
    importObject: (request, call, replies) => importObject(parts, request, call, replies),

    cancelRun({ runId }, { owner }) {
      runs.cancel(owner, runId);
      return {};
    },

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

    renderPlan(request, call, { send }) {
      const input = { plan: resources.plan(request.plan, call).source, format: request.format };
      return dispatcher.stream("renderPlan", input, settingOf(request, call, undefined), call.signal, send);
    },
  };
}

function plan(
  { resources, dispatcher, runs }: Parts,
  request: PlanRequest,
  call: Call,
  { send }: ReplyStream<typeof PlanResponseSchema>,
): Promise<void> {
  const { configuration, environment, style, state: stateRef, ...options } = request;
  const site = resources.site(configuration, call);
  const state = resources.state(stateRef, call);
  const setting = settingOf({ environment, style }, call, site.value);
  checkVariables(request);

  return runs.run({ kind: "plan", owner: call.owner, style: setting.style, send }, async (dispatch) => {
    const { summary, parts } = await dispatcher.run("plan", { ...options, state: state.value }, setting, dispatch);
    if (!parts || call.signal.aborted) return summary;
    const origin = { site: site.share(), state: state.share() };
    const planHandle = resources.plans.open(call.owner, { source: { parts }, origin }, () => {
      origin.site.release();
      origin.state.release();
    });
    return { ...summary, planHandle };
  });
}

function apply(parts: Parts, request: ApplyRequest, call: Call, replies: Replies): Promise<void> {
  const { resources, dispatcher } = parts;
  const { configuration, environment, style, state: stateRef, plan: planRef, ...options } = request;
  const { source: plan, origin } = resources.plan(planRef, call);
  const site = (origin && !configuration ? origin.site : resources.site(configuration, call)).value;
  const state = (stateRef ? resources.state(stateRef, call) : origin?.state)?.value;
  if (!state) throw invalidArgument('"state" must be set, unless the plan is a handle from a PlanSummary.');
  const setting = settingOf({ environment, style }, call, site);
  checkVariables(request);

  return changeState(parts, { state, plan, setting, omitRaw: options.omitRaw }, replies, async (dispatch) => {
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

function importObject(parts: Parts, request: ImportObjectRequest, call: Call, replies: Replies): Promise<void> {
  const { resources, dispatcher } = parts;
  const { configuration, environment, style, state: stateRef, ...options } = request;
  const setting = settingOf({ environment, style }, call, resources.site(configuration, call).value);
  const state = resources.state(stateRef, call).value;
  checkVariables(request);
  return changeState(parts, { state, plan: undefined, setting, omitRaw: options.omitRaw }, replies, (dispatch) =>
    dispatcher.run("importObject", { ...options, state }, setting, dispatch),
  );
}

/** Makes a run of a job that changes a state. */
async function changeState(
  { dispatcher, runs }: Parts,
  { state, plan, setting, omitRaw }: JobInput<"recoverState"> & { setting: Setting; omitRaw: boolean },
  replies: Replies,
  work: (dispatch: Dispatch) => Promise<ApplyOutcome>,
): Promise<void> {
  if (state.kind === "client" && omitRaw) {
    throw invalidArgument('"omit_raw" would lose the state: raw records are how a client gets the state it holds.');
  }
  const deliver: HostCalls["deliver"] = (records) => {
    if (records && state.kind === "client") state.content = { records };
    return replies.flushed();
  };
  const { owner, style } = setting;
  const perform = async (dispatch: Dispatch): Promise<ApplyOutcome["summary"]> => {
    try {
      return (await work({ ...dispatch, deliver })).summary;
    } catch (thrown) {
      // Our next use of the state would do this too, but Terraform's would not. If it fails, the journal stays.
      if (thrown instanceof JobFailure) await dispatcher.run("recoverState", { state, plan }, setting, dispatch);
      throw thrown;
    }
  };
  await whileClaimed([state], () => runs.run({ kind: "apply", owner, style, send: replies.send }, perform));
}
