import type { ConfigurationService } from "../../gen/furrow/v1/configuration_pb.js";
import { closeHandle } from "../handles/handles.js";
import { uploaded } from "../handles/kinds.js";
import { requireRoom } from "../heap.js";
import { overlaid } from "../overlay.js";
import type { Parts } from "../parts.js";
import { checkVariables, localConfiguration } from "../resources.js";
import type { Handlers } from "../rpc/service.js";
import { invalidArgument } from "../rpc/status.js";
import { settingOf } from "../setting.js";

export function configurationService({ resources, sites, dispatcher }: Parts): Handlers<typeof ConfigurationService> {
  const { configurations, uploads, tables } = resources;
  return {
    async openConfiguration({ source }, call) {
      const { owner } = call;
      if (source.case === "directory") {
        const configuration = localConfiguration(source.value, call);
        await tables.admit(owner, 0);
        return { handle: await configurations.open(owner, configuration) };
      }
      if (source.case !== "upload") throw invalidArgument("Give a directory or an upload.");
      const tree = await uploads.receive(owner, source.value, (bytes) => tables.reserve(call, bytes));
      return "missing" in tree
        ? { missingSha256: tree.missing }
        : { handle: await configurations.open(owner, uploaded(tree)) };
    },

    closeConfiguration: closeHandle(configurations),

    async overlayFiles(request, call) {
      const configuration = await resources.openConfiguration(request.handle, call);
      const { site } = configuration.value;
      // It also grows by requests that are too small to be checked.
      if (request.files.some(({ text }) => text !== undefined)) requireRoom(0);
      site.overlay = overlaid(site, request);
      await configuration.publish("overlay");
      return {};
    },

    async validate(request, call) {
      const { whileEditing } = request;
      return dispatcher.ask("validate", { whileEditing }, await sites.setting(request, call), call.signal);
    },

    async evaluate(request, call) {
      const { configuration, environment, style, against: ref, ...options } = request;
      checkVariables(request);
      const plan = ref.case === "plan" ? await resources.plan(ref.value, call) : undefined;
      const setting = await sites.setting(
        request,
        call,
        configuration ? undefined : await plan?.origin?.configuration(),
      );
      const against = plan
        ? { plan: plan.source }
        : { state: await resources.source(ref.case === "state" ? ref.value : undefined, call) };
      return dispatcher.ask("evaluate", { ...options, against }, setting, call.signal);
    },

    format({ style, ...options }, call) {
      return dispatcher.ask("format", options, settingOf({ style }, call, undefined), call.signal);
    },

    async getGraph(request, call, { send }) {
      const setting = await sites.setting(request, call);
      const state = await resources.source(request.state, call);
      return dispatcher.stream("getGraph", { state, dot: request.dot }, setting, call.signal, send);
    },

    async listComponents(request, call, { send }) {
      const setting = await sites.setting(request, call);
      const state = await resources.source(request.state, call);
      return dispatcher.stream("listComponents", { state }, setting, call.signal, send);
    },
  };
}
