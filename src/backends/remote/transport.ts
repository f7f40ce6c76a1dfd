import type { SecureContextOptions } from "node:tls";
import { Agent, type Dispatcher, ProxyAgent } from "undici";
import type { ServiceOptions } from "./service.js";

/** Gives the way to a URL. It must be asked again for a redirect, since it is what holds a confined caller to its hosts. */
export type Transport = (url: URL) => Promise<Dispatcher>;

export type TlsOptions = Pick<SecureContextOptions, "ca" | "cert" | "key"> & { readonly rejectUnauthorized: boolean };

const LIMITS = { headersTimeout: 120_000, bodyTimeout: 120_000 };

/** Through the caller's proxies and, unless `tls` has certificates of its own, with the caller's authorities. */
export function createTransport({ environment, network, boundary }: ServiceOptions, tls: TlsOptions): Transport {
  const open = async (url: URL): Promise<Dispatcher> => {
    boundary?.requireHost(url);
    const proxy = network.proxyFor(url, environment);
    const needsAuthorities = !tls.ca && !tls.cert && [url.protocol, proxy?.protocol].includes("https:");
    const connect = needsAuthorities ? { ...tls, secureContext: await network.authorities() } : tls;
    if (!proxy) return new Agent({ ...LIMITS, connect });
    return new ProxyAgent({ ...LIMITS, uri: proxy.href, proxyTunnel: false, requestTls: connect, proxyTls: connect });
  };
  const byOrigin = new Map<string, Promise<Dispatcher>>();
  return (url) => {
    const dispatcher = byOrigin.get(url.origin) ?? open(url);
    byOrigin.set(url.origin, dispatcher);
    return dispatcher;
  };
}
