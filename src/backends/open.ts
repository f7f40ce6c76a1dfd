import type { Range } from "../diagnostics/index.js";
import type { Environment } from "../providers/index.js";
import type { StateBackend } from "./backend.js";
import { attempt } from "./holder.js";
import { LocalBackend, type RootDirectory } from "./local-backend.js";
import { RemoteBackend } from "./remote/backend.js";
import type { Network, ServiceOptions, StateService } from "./remote/service.js";
import type { BackendConfig, BackendType } from "./settings/schemas.js";
import { Settings } from "./settings/settings.js";
import type { StoreUser } from "./stored/lock.js";

/** Where, and for whom, a backend is opened. */
export interface BackendSite extends RootDirectory {
  /** The caller's. */
  readonly environment: Environment;
  readonly network: Network;
  /** For the journal and the lock of a remote state. */
  readonly user: StoreUser;
}

/** Each is loaded on first use, since their libraries take longer to load than a small plan takes. */
const SERVICES: Record<Exclude<BackendType, "local">, (options: ServiceOptions) => Promise<StateService>> = {
  http: async (options) => (await import("./http/service.js")).openHttp(options),
  pg: async (options) => new (await import("./pg/service.js")).PgService(options),
  s3: async (options) => (await import("./s3/service.js")).openS3(options),
};

/** `range` is that of the `backend` block. It rejects with a `StateError`. */
export async function open({ type, values }: BackendConfig, site: BackendSite, range?: Range): Promise<StateBackend> {
  const settings = new Settings(values, site.environment);
  if (type === "local") return new LocalBackend(site, settings, range);
  const service = await attempt("Cannot use the backend", () => SERVICES[type]({ ...site, settings }));
  return new RemoteBackend(service, site.user);
}
