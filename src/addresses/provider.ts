import { formatKey, type InstanceKey, type ModulePath, within } from "./module.js";

/** A provider's full, normalised name: `host/namespace/type`. */
export type ProviderSource = string;

export const BUILT_IN_PROVIDER: ProviderSource = "terraform.io/builtin/terraform";

/** A `provider` block, or the empty one that the root module has by default. */
export interface ProviderConfigAddress {
  readonly module: ModulePath;
  readonly source: ProviderSource;
  readonly alias: string | undefined;
  /** Set for one instance of a block with `for_each`. */
  readonly key: InstanceKey;
  /** As state files spell it: `module.a.provider["host/namespace/type"].alias`. */
  readonly text: string;
}

export function providerConfig(
  module: ModulePath,
  source: ProviderSource,
  alias?: string,
  key?: InstanceKey,
): ProviderConfigAddress {
  const suffix = (alias === undefined ? "" : `.${alias}`) + formatKey(key);
  return { module, source, alias, key, text: within(module, `provider["${source}"]${suffix}`) };
}

export function providerType(source: ProviderSource): string {
  return source.slice(source.lastIndexOf("/") + 1);
}
