import type {
  EditStateRequest,
  EditStateResponseSchema,
  StateRef,
  StateService,
} from "../../gen/furrow/v1/state_pb.js";
import { closeHandle } from "../handles/handles.js";
import type { HostCalls, JobInput, JobKind, Setting, StateSource } from "../jobs.js";
import type { Parts } from "../parts.js";
import { checkedRecords, clientState, replaceRecords } from "../resources.js";
import type { Call, ReplyStream } from "../rpc/call.js";
import type { Handlers } from "../rpc/service.js";
import { invalidArgument } from "../rpc/status.js";
import { settingOf } from "../setting.js";
import type { SitedRequest } from "../sites.js";
import { lockHandlers } from "./locks.js";
import { joinPieces } from "./pieces.js";

interface StateRequest extends SitedRequest {
  readonly state?: StateRef | undefined;
}

export function stateService(parts: Parts): Handlers<typeof StateService> {
  const { resources, sites, dispatcher, settings } = parts;

  /** Only a state in its backend needs a configuration to be read. */
  async function resolve(request: StateRequest, call: Call): Promise<{ state: StateSource; setting: Setting }> {
    const state = await resources.source(request.state, call);
    const setting = state.kind === "backend" ? await sites.setting(request, call) : settingOf(request, call, undefined);
    return { state, setting };
  }

  /** What a directory knows of its backend is in its files. */
  function inBackend<Kind extends JobKind>(
    kind: Kind,
    input: JobInput<Kind>,
    request: SitedRequest,
    call: Call,
  ): Promise<Uint8Array> {
    return sites.changing(request, call, (setting) => dispatcher.ask(kind, input, setting, call.signal));
  }

  return {
    ...lockHandlers(parts),

    async openState(requests, call) {
      const { whole, bytes } = await joinPieces(
        requests,
        settings,
        ({ piece }) => (piece.case === "records" ? piece.value.records : piece.value),
        ({ key, value }) => key.length + (value?.length ?? 0),
      );
      const content = whole instanceof Uint8Array ? { tfstate: whole } : { records: checkedRecords(whole) };
      await resources.tables.reserve(call, bytes);
      return { handle: await resources.states.open(call.owner, clientState(content, { retained: true })) };
    },

    closeState: closeHandle(resources.states),

    async exportState(request, call, { send }) {
      const { state, setting } = await resolve(request, call);
      return dispatcher.stream("exportState", { state, format: request.format }, setting, call.signal, send);
    },

    async listObjects(request, call, { send }) {
      const { state, setting } = await resolve(request, call);
      const { addresses, id } = request;
      return dispatcher.stream("listObjects", { state, addresses, id }, setting, call.signal, send);
    },

    async getOutputs(request, call) {
      const { state, setting } = await resolve(request, call);
      return dispatcher.ask("getOutputs", { state, values: request.values }, setting, call.signal);
    },

    async renderOutputs(request, call) {
      const { state, setting } = await resolve(request, call);
      const { format, name, refuseSensitive } = request;
      return dispatcher.ask("renderOutputs", { state, format, name, refuseSensitive }, setting, call.signal);
    },

    async renderState(request, call, { send }) {
      const input = {
        state: await resources.source(request.state, call),
        format: request.format,
        address: request.address,
      };
      return dispatcher.stream("renderState", input, await sites.setting(request, call), call.signal, send);
    },

    editState: (request, call, replies) => editState(parts, request, call, replies),

    initBackend: (request, call) => inBackend("initBackend", request, request, call),
    forceUnlockState: (request, call) => inBackend("forceUnlockState", request, request, call),
    listBackendWorkspaces: (request, call) => inBackend("listBackendWorkspaces", undefined, request, call),
    createBackendWorkspace: (request, call) => inBackend("createBackendWorkspace", request, request, call),
    deleteBackendWorkspace: (request, call) => inBackend("deleteBackendWorkspace", request, request, call),
    selectBackendWorkspace: (request, call) => inBackend("selectBackendWorkspace", request, request, call),
    getSelectedWorkspace: (request, call) => inBackend("getSelectedWorkspace", undefined, request, call),
  };
}

async function editState(
  { resources, sites, dispatcher }: Parts,
  request: EditStateRequest,
  call: Call,
  replies: ReplyStream<typeof EditStateResponseSchema>,
): Promise<void> {
  const { configuration, environment, style, state: stateRef, destination: destinationRef, ...options } = request;
  const edit = options.edit.case;
  if (!edit) throw invalidArgument('"edit" must be set.');
  if ((edit === "overwrite" || edit === "migrate") && destinationRef) {
    throw invalidArgument(`The edit "${edit}" has no "destination".`);
  }
  const state = await resources.state(stateRef, call);
  const other = destinationRef && (await resources.state(destinationRef, call));
  const destination = other?.value === state.value ? undefined : other;
  const states = destination ? [state, destination] : [state];
  const needsSite = edit === "migrate" || states.some(({ value }) => value.kind === "backend");
  const setting = needsSite ? await sites.setting(request, call) : settingOf(request, call, undefined);
  const deliver: HostCalls["deliver"] = async (records, role) =>
    (await replaceRecords((role === "destination" && destination) || state, records)) && replies.flushed();
  try {
    for (const lease of states) await lease.claim();
    const input = { ...options, state: state.value, destination: destination?.value };
    await dispatcher.stream("editState", input, setting, call.signal, replies.send, deliver);
  } finally {
    // Before the caller hears of the end, and sends the next edit.
    for (const lease of states) await lease.release();
  }
}
