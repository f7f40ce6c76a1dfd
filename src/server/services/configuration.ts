import type { ConfigurationService } from "../../gen/furrow/v1/configuration_pb.js";
import { overlaid } from "../overlay.js";
import type { Parts } from "../parts.js";
import { checkVariables, localSite } from "../resources.js";
import type { Handlers } from "../rpc/service.js";
import { invalidArgument } from "../rpc/status.js";
import { settingOf } from "../setting.js";

export function configurationService({ resources, dispatcher }: Parts): Handlers<typeof ConfigurationService> {
  const { configurations, uploads } = resources;
  return {
    async openConfiguration({ source }, { owner }) {
      if (source.case === "directory") return { handle: configurations.open(owner, localSite(source.value)) };
      if (source.case !== "upload") throw invalidArgument("Give a directory or an upload.");
      const tree = await uploads.receive(owner, source.value);
      if ("missing" in tree) return { missingSha256: tree.missing };
      return {
        handle: configurations.open(
          owner,
          { directory: tree.rootDirectory, temporary: true, top: tree.top },
          tree.remove,
        ),
      };
    },

    closeConfiguration({ handle }, { owner }) {
      configurations.close(owner, handle);
      return {};
    },

    overlayFiles(request, call) {
      const lease = configurations.lease(call.owner, request.handle);
      call.defer(lease.release);
      lease.value.overlay = overlaid(lease.value, request);
      return {};
    },

    validate(request, call) {
      const setting = settingOf(request, call, resources.site(request.configuration, call).value);
      return dispatcher.ask("validate", { whileEditing: request.whileEditing }, setting, call.signal);
    },

    evaluate(request, call) {
      const { configuration, environment, style, against: ref, ...options } = request;
      checkVariables(request);
      const plan = ref.case === "plan" ? resources.plan(ref.value, call) : undefined;
      const site = plan?.origin && !configuration ? plan.origin.site : resources.site(configuration, call);
      const state = resources.state(ref.case === "state" ? ref.value : undefined, call).value;
      const against = plan ? { plan: plan.source } : { state };
      const setting = settingOf({ environment, style }, call, site.value);
      return dispatcher.ask("evaluate", { ...options, against }, setting, call.signal);
    },

    format({ style, ...options }, call) {
      return dispatcher.ask("format", options, settingOf({ style }, call, undefined), call.signal);
    },

    getGraph(request, call, { send }) {
      const setting = settingOf(request, call, resources.site(request.configuration, call).value);
      const state = resources.state(request.state, call).value;
      return dispatcher.stream("getGraph", { state, dot: request.dot }, setting, call.signal, send);
    },

    listComponents(request, call, { send }) {
      const setting = settingOf(request, call, resources.site(request.configuration, call).value);
      const state = resources.state(request.state, call).value;
      return dispatcher.stream("listComponents", { state }, setting, call.signal, send);
    },
  };
}
