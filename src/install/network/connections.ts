import type { Dispatcher } from "undici";
import type { Site } from "../project.js";
import { trustedAuthorities } from "./authorities.js";
import { proxyFor } from "./proxy.js";

const CONNECTIONS_PER_HOST = 6;
const DEFAULT_TIMEOUT_SECONDS = 30;

/** One caller's connections, through its proxies and with its authorities. Nothing is loaded until one is needed. */
export class Connections {
  /** By proxy. */
  private readonly pools = new Map<string | undefined, Promise<Dispatcher>>();

  constructor(private readonly site: Site) {}

  /** Every request, first or redirected, gets its connection here. */
  to(url: URL): Promise<Dispatcher> {
    this.site.boundary?.requireHost(url);
    const proxy = proxyFor(url, this.site.environment)?.href;
    const pool = this.pools.get(proxy) ?? this.open(proxy);
    this.pools.set(proxy, pool);
    return pool;
  }

  async close(): Promise<void> {
    await Promise.allSettled(Array.from(this.pools.values(), async (pool) => (await pool).destroy()));
  }

  private async open(proxy: string | undefined): Promise<Dispatcher> {
    const [{ Agent, ProxyAgent }, secureContext] = await Promise.all([import("undici"), trustedAuthorities(this.site)]);
    const seconds = Number(this.site.environment.TF_REGISTRY_CLIENT_TIMEOUT);
    const timeout = Math.ceil(1000 * (seconds > 0 ? Math.min(seconds, 86_400) : DEFAULT_TIMEOUT_SECONDS));
    // Left unsaid, the daemon's own NODE_TLS_REJECT_UNAUTHORIZED would decide.
    const tls = { secureContext, rejectUnauthorized: true, timeout };
    const limits = { connections: CONNECTIONS_PER_HOST, headersTimeout: timeout, bodyTimeout: timeout };
    return proxy === undefined
      ? new Agent({ ...limits, connect: { ...tls, autoSelectFamily: true } })
      : new ProxyAgent({ ...limits, uri: proxy, proxyTunnel: false, requestTls: tls, proxyTls: tls });
  }
}
