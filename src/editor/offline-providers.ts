import { BUILT_IN_PROVIDER } from "../addresses/index.js";
import type { Provider, ProviderHost, Reply } from "../providers/index.js";
import type { ProviderSchema } from "../schema/index.js";
import { DYNAMIC, unknownValue } from "../values/index.js";

/** Gives the same schemas, and in place of each plugin a stand-in that has no process and cannot be configured. */
export function schemaOnlyHost(host: ProviderHost): ProviderHost {
  return {
    schema: (source) => host.schema(source),
    start: async (source) => (source === BUILT_IN_PROVIDER ? host.start(source) : standIn(await host.schema(source))),
  };
}

const NOT_CONFIGURED: Reply = {
  diagnostics: [{ severity: "error", summary: "Provider is not running", detail: "Editing configures no provider." }],
};

function standIn({ functions }: ProviderSchema): Provider {
  const accept = async (): Promise<Reply> => ({ diagnostics: [] });
  return {
    validateConfig: accept,
    validateResource: accept,
    callFunction: async (name) => ({ value: unknownValue(functions.get(name)?.returns ?? DYNAMIC) }),
    configure: async () => NOT_CONFIGURED,
    upgradeState: needsConfiguration,
    upgradeIdentity: needsConfiguration,
    read: needsConfiguration,
    plan: needsConfiguration,
    apply: needsConfiguration,
    import: needsConfiguration,
    move: needsConfiguration,
    readData: needsConfiguration,
    openEphemeral: needsConfiguration,
    renewEphemeral: needsConfiguration,
    closeEphemeral: needsConfiguration,
    stop: async () => {},
    close: async () => {},
  };
}

function needsConfiguration(): never {
  throw new Error("a provider was called although it refused its configuration");
}
