export interface HostPattern {
  /** A name or an address as a URL has it, `*.` and a domain, or `*`. */
  readonly host: string;
  /** `usual` is that of whichever protocol is spoken. */
  readonly port: number | "usual" | "any";
}

/** Where a connection would go. */
export interface Destination {
  readonly host: string;
  readonly port: number;
  readonly isUsualPort: boolean;
}

const USUAL_PORTS = new Map(
  Object.entries({ "https:": 443, "http:": 80, "ssh:": 22, "git:": 9418, "postgres:": 5432 }),
);

/** With nothing but these in it, every program that is given a host reads the same one. */
const PLAIN_HOST = /^([\w-]+(\.[\w-]+)*|\[[\da-f:.]+\])$/;

/** Reads `HOST[:PORT]`, in which `*` can stand for the host, for its first names, or for the port. */
export function parseHostPattern(text: string): HostPattern | undefined {
  const [, star = "", name, port] = /^(\*\.|\*(?=:|$))?(\[.*\]|[^:/\\@?#]*)(?::(\*|[1-9]\d{0,4}))?$/.exec(text) ?? [];
  const host = name && URL.parse(`https://${name}`)?.hostname;
  if ((star !== "*" && !PLAIN_HOST.test(host ?? "")) || Number(port) > 65_535) return undefined;
  return { host: star + host, port: port === undefined ? "usual" : port === "*" ? "any" : Number(port) };
}

export function destinationOf({ protocol, hostname, port }: URL): Destination {
  const usual = USUAL_PORTS.get(protocol);
  const actual = port === "" ? (usual ?? 0) : Number(port);
  return { host: hostname.toLowerCase(), port: actual, isUsualPort: actual === usual };
}

export function matchesHost(pattern: HostPattern, { host, port, isUsualPort }: Destination): boolean {
  const isHost = pattern.host.startsWith("*") ? host.endsWith(pattern.host.slice(1)) : host === pattern.host;
  const isPort = pattern.port === "usual" ? isUsualPort : pattern.port === "any" || pattern.port === port;
  return PLAIN_HOST.test(host) && isHost && isPort;
}
