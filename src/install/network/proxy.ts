import { BlockList, isIP } from "node:net";
import type { Environment } from "../../providers/index.js";

/** The proxy for a URL, by the rules of Go programs: `HTTPS_PROXY`, `HTTP_PROXY`, `NO_PROXY`, and none for loopback. */
export function proxyFor(url: URL, environment: Environment): URL | undefined {
  const variable = (name: string): string => environment[name] || environment[name.toLowerCase()] || "";
  const name = url.protocol === "https:" ? "HTTPS_PROXY" : "HTTP_PROXY";
  const setting = variable(name);
  const exceptions = ["localhost", "127.0.0.0/8", "::1", ...variable("NO_PROXY").toLowerCase().split(",")];
  if (!setting || exceptions.some((exception) => covers(exception.trim(), url))) return undefined;

  const proxy = URL.parse(setting.includes("://") ? setting : `http://${setting}`);
  if (proxy?.protocol === "http:" || proxy?.protocol === "https:") return proxy;
  throw new Error(`${name} must be the URL of an http or https proxy. No other kind is supported.`);
}

function covers(exception: string, url: URL): boolean {
  if (exception === "*") return true;
  const host = url.hostname.replace(/^\[|\]$/g, "");
  const withPort = /^(?:\[(.*)\]|([^:]*)):(\d+)$/.exec(exception);
  if (withPort && withPort[3] !== (url.port || (url.protocol === "https:" ? "443" : "80"))) return false;
  const name = withPort ? (withPort[1] ?? withPort[2] ?? "") : exception;
  if (isIP(host)) return isInRange(host, name);
  const domain = name.replace(/^\*\./, ".");
  return domain.startsWith(".") ? host.endsWith(domain) : domain !== "" && `.${host}`.endsWith(`.${domain}`);
}

function isInRange(address: string, range: string): boolean {
  const [base = "", prefix] = range.split("/");
  if (isIP(base) !== isIP(address)) return false;
  const [family, width] = isIP(base) === 4 ? (["ipv4", 32] as const) : (["ipv6", 128] as const);
  if (prefix !== undefined && !(/^\d+$/.test(prefix) && Number(prefix) <= width)) return false;
  const list = new BlockList();
  list.addSubnet(base, Number(prefix ?? width), family);
  return list.check(address, family);
}
