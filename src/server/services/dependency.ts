import { join, relative } from "node:path";
import { dataDirectory } from "../../backends/index.js";
import type { DependencyService } from "../../gen/furrow/v1/dependency_pb.js";
import type { Parts } from "../parts.js";
import type { Handlers } from "../rpc/service.js";

export function dependencyService({ resources, sites, dispatcher }: Parts): Handlers<typeof DependencyService> {
  return {
    install({ configuration, environment, style, state: stateRef, ...options }, call, { send }) {
      return sites.changing({ configuration, environment, style }, call, async (setting, { site, tree }) => {
        const state = await resources.source(stateRef, call);
        await dispatcher.stream("install", { ...options, state }, setting, call.signal, send);
        const directory = relative(
          site.directory,
          join(dataDirectory(site.directory, setting.environment), "providers"),
        );
        if (!options.modulesOnly) tree?.installed({ directory, pluginDirectories: options.pluginDirectories });
      });
    },

    lockProviders({ configuration, environment, style, ...options }, call, { send }) {
      return sites.changing({ configuration, environment, style }, call, (setting) =>
        dispatcher.stream("lockProviders", options, setting, call.signal, send),
      );
    },

    async getLocks(request, call) {
      return dispatcher.ask("getLocks", undefined, await sites.setting(request, call), call.signal);
    },

    async getRequirements(request, call) {
      const setting = await sites.setting(request, call);
      const state = await resources.source(request.state, call);
      return dispatcher.ask("getRequirements", { state }, setting, call.signal);
    },

    async getProviderSchemas(request, call, { send }) {
      const setting = await sites.setting(request, call);
      const state = await resources.source(request.state, call);
      return dispatcher.stream("getProviderSchemas", { state }, setting, call.signal, send);
    },
  };
}
