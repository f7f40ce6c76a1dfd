import { type ProviderSource, parseProviderSource } from "../addresses/index.js";
import type { Environment } from "../providers/index.js";
import type { CliConfig } from "./cli-config.js";

/** Says so if the caller has asked for another build of a provider. Running the installed one instead could do harm. */
export function unsupportedOverride(
  source: ProviderSource,
  config: CliConfig,
  environment: Environment,
): string | undefined {
  if (config.devOverrides.has(source)) {
    return `The CLI configuration has a dev_overrides entry for ${source}, which Furrow does not support yet. Remove it, and put that build in a filesystem mirror.`;
  }
  if (reattachedNames(environment).some((name) => parseProviderSource(name) === source)) {
    return `TF_REATTACH_PROVIDERS names ${source}, and Furrow cannot attach to a running provider yet. Unset it.`;
  }
  return undefined;
}

function reattachedNames({ TF_REATTACH_PROVIDERS }: Environment): string[] {
  try {
    return Object.keys(JSON.parse(TF_REATTACH_PROVIDERS ?? "{}"));
  } catch {
    return [];
  }
}
