import type { ConfigurationService } from "../../gen/furrow/v1/configuration_pb.js";
import { localSite, settingOf } from "../resources.js";
import type { Handlers } from "../rpc/service.js";
import { invalidArgument } from "../rpc/status.js";
import type { Parts } from "./parts.js";

export function configurationService({ resources, dispatcher }: Parts): Handlers<typeof ConfigurationService> {
  const { configurations, uploads } = resources;
  return {
    async openConfiguration({ source }, { owner }) {
      if (source.case === "directory") return { handle: configurations.open(owner, localSite(source.value)) };
      if (source.case !== "upload") throw invalidArgument("Give a directory or an upload.");
      const tree = await uploads.receive(owner, source.value);
      if ("missing" in tree) return { missingSha256: tree.missing };
      return { handle: configurations.open(owner, { directory: tree.rootDirectory, temporary: true }, tree.remove) };
    },

    closeConfiguration({ handle }, { owner }) {
      configurations.close(owner, handle);
      return {};
    },

    validate(request, call) {
      const setting = settingOf(request, call, resources.site(request.configuration, call).value);
      return dispatcher.ask("validate", undefined, setting, call.signal);
    },
  };
}
