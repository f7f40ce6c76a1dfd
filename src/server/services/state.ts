import type { ConfigurationRef } from "../../gen/furrow/v1/common_pb.js";
import type { StateRef, StateService } from "../../gen/furrow/v1/state_pb.js";
import type { HostCalls, Setting, StateSource } from "../jobs.js";
import type { Parts } from "../parts.js";
import { checkedRecords, clientState } from "../resources.js";
import type { Call } from "../rpc/call.js";
import type { Handlers } from "../rpc/service.js";
import { invalidArgument } from "../rpc/status.js";
import { type CommonRequest, settingOf } from "../setting.js";
import { whileClaimed } from "./exclusive.js";
import { lockHandlers } from "./locks.js";
import { joinPieces } from "./pieces.js";

interface StateRequest extends CommonRequest {
  readonly configuration?: ConfigurationRef | undefined;
  readonly state?: StateRef | undefined;
}

export function stateService(parts: Parts): Handlers<typeof StateService> {
  const { resources, dispatcher } = parts;

  /** Only a state in its backend needs a configuration to be read. */
  function resolve(request: StateRequest, call: Call): { state: StateSource; setting: Setting } {
    const state = resources.state(request.state, call).value;
    const site = state.kind === "backend" ? resources.site(request.configuration, call).value : undefined;
    return { state, setting: settingOf(request, call, site) };
  }

  function sited(request: StateRequest, call: Call): Setting {
    return settingOf(request, call, resources.site(request.configuration, call).value);
  }

  return {
    ...lockHandlers(parts),

    async openState(requests, { owner }) {
      const whole = await joinPieces(requests, ({ piece }) =>
        piece.case === "records" ? piece.value.records : piece.value,
      );
      const content = whole instanceof Uint8Array ? { tfstate: whole } : { records: checkedRecords(whole) };
      return { handle: resources.states.open(owner, clientState(content, { retained: true })) };
    },

    closeState({ handle }, { owner }) {
      resources.states.close(owner, handle);
      return {};
    },

    exportState(request, call, { send }) {
      const { state, setting } = resolve(request, call);
      return dispatcher.stream("exportState", { state, format: request.format }, setting, call.signal, send);
    },

    listObjects(request, call, { send }) {
      const { state, setting } = resolve(request, call);
      const { addresses, id } = request;
      return dispatcher.stream("listObjects", { state, addresses, id }, setting, call.signal, send);
    },

    getOutputs(request, call) {
      const { state, setting } = resolve(request, call);
      return dispatcher.ask("getOutputs", { state, values: request.values }, setting, call.signal);
    },

    renderOutputs(request, call) {
      const { state, setting } = resolve(request, call);
      const { format, name } = request;
      return dispatcher.ask("renderOutputs", { state, format, name }, setting, call.signal);
    },

    renderState(request, call, { send }) {
      const state = resources.state(request.state, call).value;
      const { format, address } = request;
      return dispatcher.stream("renderState", { state, format, address }, sited(request, call), call.signal, send);
    },

    editState(request, call, replies) {
      const { configuration, environment, style, state: stateRef, destination: destinationRef, ...options } = request;
      if (!options.edit.case) throw invalidArgument('"edit" must be set.');
      if ((options.edit.case === "overwrite" || options.edit.case === "migrate") && destinationRef)
        throw invalidArgument(`The edit "${options.edit.case}" has no "destination".`);
      const state = resources.state(stateRef, call).value;
      const other = destinationRef && resources.state(destinationRef, call).value;
      const destination = other === state ? undefined : other;
      const states = destination ? [state, destination] : [state];
      const setting =
        options.edit.case === "migrate" || states.some(({ kind }) => kind === "backend")
          ? sited(request, call)
          : settingOf(request, call, undefined);
      const deliver: HostCalls["deliver"] = (records, role) => {
        const target = role === "destination" ? destination : state;
        if (records && target?.kind === "client") target.content = { records };
        return replies.flushed();
      };
      const input = { ...options, state, destination };
      return whileClaimed(states, () =>
        dispatcher.stream("editState", input, setting, call.signal, replies.send, deliver),
      );
    },

    initBackend: ({ configuration, environment, style, ...options }, call) =>
      dispatcher.ask("initBackend", options, sited({ configuration, environment, style }, call), call.signal),

    forceUnlockState: ({ configuration, environment, style, ...options }, call) =>
      dispatcher.ask("forceUnlockState", options, sited({ configuration, environment, style }, call), call.signal),

    listBackendWorkspaces: (request, call) =>
      dispatcher.ask("listBackendWorkspaces", undefined, sited(request, call), call.signal),

    createBackendWorkspace({ configuration, environment, style, ...options }, call) {
      return dispatcher.ask(
        "createBackendWorkspace",
        options,
        sited({ configuration, environment, style }, call),
        call.signal,
      );
    },

    deleteBackendWorkspace({ configuration, environment, style, ...options }, call) {
      return dispatcher.ask(
        "deleteBackendWorkspace",
        options,
        sited({ configuration, environment, style }, call),
        call.signal,
      );
    },

    selectBackendWorkspace({ configuration, environment, style, ...options }, call) {
      return dispatcher.ask(
        "selectBackendWorkspace",
        options,
        sited({ configuration, environment, style }, call),
        call.signal,
      );
    },

    getSelectedWorkspace: (request, call) =>
      dispatcher.ask("getSelectedWorkspace", undefined, sited(request, call), call.signal),
  };
}
