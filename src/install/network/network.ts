import type { CliConfig } from "../cli-config.js";
import type { Oversight } from "../events.js";
import { once } from "../once.js";
import type { Site } from "../project.js";
import { bearerFor } from "./credentials.js";
import { type Document, Http, HttpError } from "./http.js";
import { Json } from "./json.js";

export type ServiceId = "providers.v1" | "modules.v1";

/** Gets a document by its path within a registry or a mirror, with the token for that. Undefined if there is none. */
export type Service = (path: string) => Promise<Document | undefined>;

interface Discovery {
  readonly services: Json;
  /** Another origin answered, which the caller has not entrusted with this host's token. */
  readonly moved: boolean;
}

/** The registries and mirrors as one caller reaches them. Close it when the installation ends. */
export class Network {
  readonly http: Http;
  private readonly bearerFor: (host: string) => Promise<string | undefined>;
  private readonly discover = once((host: string) => this.readDiscovery(host));

  constructor(
    site: Site,
    private readonly config: CliConfig,
    oversight: Oversight,
  ) {
    this.http = new Http(site, oversight);
    this.bearerFor = once((host: string) => bearerFor(host, site, config, oversight.signal));
  }

  async registry(host: string, id: ServiceId): Promise<Service> {
    const override = this.config.hosts.get(host);
    if (override) return this.service(override.get(id) ?? notOffered(host, id), host);
    const discovery = await this.discover(host);
    if (!discovery?.services.get(id).text()) return notOffered(host, id);
    const base = discovery.services.get(id).url();
    return this.service(base, discovery.moved ? base.host : host);
  }

  mirror(base: URL): Service {
    return this.service(base, base.host);
  }

  close(): Promise<void> {
    return this.http.close();
  }

  private service(base: URL, tokenHost: string): Service {
    const folder = new URL(base);
    if (!folder.pathname.endsWith("/")) folder.pathname += "/";
    return async (path: string): Promise<Document | undefined> => {
      const request = { url: new URL(`./${path}`, folder), authorization: await this.bearerFor(tokenHost) };
      return this.http.get(request).catch(ignoreMissing);
    };
  }

  private async readDiscovery(host: string): Promise<Discovery | undefined> {
    const base = new URL(`https://${host}/.well-known/`);
    const document = await this.service(base, host)("terraform.json");
    return document && { services: Json.of(document), moved: document.url.origin !== base.origin };
  }
}

function notOffered(host: string, id: ServiceId): never {
  throw new Error(`${host} is not a registry of ${id.replace(".v1", "")}: it offers no "${id}" service.`);
}

function ignoreMissing(thrown: unknown): undefined {
  if (!(thrown instanceof HttpError && thrown.status === 404)) throw thrown;
}
