import type { ConfigurationRef } from "../../gen/furrow/v1/common_pb.js";
import type { StateRef, StateService } from "../../gen/furrow/v1/state_pb.js";
import type { Setting, StateSource } from "../jobs.js";
import { type CommonRequest, checkedRecords, clientState, settingOf } from "../resources.js";
import type { Call } from "../rpc/call.js";
import type { Handlers } from "../rpc/service.js";
import type { Parts } from "./parts.js";
import { joinPieces } from "./pieces.js";

interface StateRequest extends CommonRequest {
  readonly configuration?: ConfigurationRef | undefined;
  readonly state?: StateRef | undefined;
}

export function stateService({ resources, dispatcher }: Parts): Handlers<typeof StateService> {
  /** A state that the client holds can be read without a configuration. */
  function resolve(request: StateRequest, call: Call): { state: StateSource; setting: Setting } {
    const state = resources.state(request.state, call).value;
    const site = state.kind === "backend" ? resources.site(request.configuration, call).value : undefined;
    return { state, setting: settingOf(request, call, site) };
  }

  return {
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
      const setting = settingOf(request, call, resources.site(request.configuration, call).value);
      return dispatcher.stream("renderState", { state, format: request.format }, setting, call.signal, send);
    },
  };
}
