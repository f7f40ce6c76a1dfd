import type { ConfigurationRef } from "../gen/furrow/v1/common_pb.js";
import { type Dispatcher, unheeded } from "./dispatcher.js";
import type { Lease } from "./handles/handles.js";
import type { OpenConfiguration } from "./handles/kinds.js";
import type { Setting } from "./jobs.js";
import type { Resources } from "./resources.js";
import type { Call } from "./rpc/call.js";
import { StatusError } from "./rpc/status.js";
import { type CommonRequest, settingOf } from "./setting.js";
import type { InstalledProviders } from "./uploads/tree.js";

export interface SitedRequest extends CommonRequest {
  readonly configuration?: ConfigurationRef | undefined;
}

/** Makes a configuration ready for a job on this daemon, whichever daemon it was uploaded to and installed on. */
export class Sites {
  readonly #resources: Resources;
  readonly #dispatcher: Dispatcher;

  constructor(resources: Resources, dispatcher: Dispatcher) {
    this.#resources = resources;
    this.#dispatcher = dispatcher;
  }

  /** For a job in the configuration that the request names, or else in the one that is given. */
  async setting(request: SitedRequest, call: Call, configuration?: Lease<OpenConfiguration>): Promise<Setting> {
    const { site, tree } = (configuration ?? (await this.#resources.configuration(request.configuration, call))).value;
    const setting = settingOf(request, call, site);
    await tree?.ensureProviders((providers) => this.#link(providers, setting, call));
    return setting;
  }

  /** For a job that may change the files of the request's configuration, which other daemons then get. */
  async changing<T>(
    request: SitedRequest,
    call: Call,
    work: (setting: Setting, configuration: OpenConfiguration) => Promise<T>,
  ): Promise<T> {
    const configuration = await this.#resources.configuration(request.configuration, call);
    const result = await work(await this.setting(request, call, configuration), configuration.value);
    await configuration.publish("files");
    return result;
  }

  /** If this fails, the job finds a provider missing and advises to install, which tells why. */
  async #link({ pluginDirectories }: InstalledProviders, setting: Setting, { signal }: Call): Promise<boolean> {
    const linking = this.#dispatcher.run("linkProviders", { pluginDirectories }, setting, { ...unheeded(), signal });
    const isDone = await linking.catch((thrown) => (signal.aborted ? false : Promise.reject(thrown)));
    // Or a run would start, fail for this, and be what a retry of its request gets.
    if (!isDone && signal.aborted)
      throw new StatusError("UNAVAILABLE", "The call ended before its providers were ready.");
    return isDone;
  }
}
