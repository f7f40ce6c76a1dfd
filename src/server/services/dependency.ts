import type { DependencyService } from "../../gen/furrow/v1/dependency_pb.js";
import type { Parts } from "../parts.js";
import type { Handlers } from "../rpc/service.js";
import { settingOf } from "../setting.js";

export function dependencyService({ resources, dispatcher }: Parts): Handlers<typeof DependencyService> {
  return {
    install({ configuration, environment, style, state: stateRef, ...options }, call, { send }) {
      const setting = settingOf({ environment, style }, call, resources.site(configuration, call).value);
      const state = resources.state(stateRef, call).value;
      return dispatcher.stream("install", { ...options, state }, setting, call.signal, send);
    },

    lockProviders({ configuration, environment, style, ...options }, call, { send }) {
      const setting = settingOf({ environment, style }, call, resources.site(configuration, call).value);
      return dispatcher.stream("lockProviders", options, setting, call.signal, send);
    },

    getLocks(request, call) {
      const setting = settingOf(request, call, resources.site(request.configuration, call).value);
      return dispatcher.ask("getLocks", undefined, setting, call.signal);
    },

    getRequirements(request, call) {
      const setting = settingOf(request, call, resources.site(request.configuration, call).value);
      const state = resources.state(request.state, call).value;
      return dispatcher.ask("getRequirements", { state }, setting, call.signal);
    },

    getProviderSchemas(request, call, { send }) {
      const setting = settingOf(request, call, resources.site(request.configuration, call).value);
      const state = resources.state(request.state, call).value;
      return dispatcher.stream("getProviderSchemas", { state }, setting, call.signal, send);
    },
  };
}
