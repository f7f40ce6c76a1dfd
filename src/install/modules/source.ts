import { posix } from "node:path";
import { pathToFileURL } from "node:url";

/** Where a module is fetched from, with shorthands spelled out. */
export interface RemoteSource {
  readonly method: "git" | "http" | "file";
  /** The package, which is fetched whole. Its query still holds options such as `ref`. */
  readonly url: URL;
  /** The module's place in the package. Empty for the top. */
  readonly subdirectory: string;
  /** As `modules.json` records it. It may hold credentials. */
  readonly text: string;
}

const GIT_PROTOCOLS = ["https:", "http:", "ssh:", "git:", "file:"];
const BUCKET = /^([^/]*\.)?(s3[^/]*\.amazonaws\.com|www\.googleapis\.com)\//;

/** Throws an error for users, which does not quote the source. */
export function parseRemoteSource(source: string): RemoteSource {
  const [, forced, rest = ""] = /^(?:([A-Za-z0-9]+)::)?(.*)$/s.exec(source) ?? [];
  const { base, subdirectory: written } = splitSubdirectory(rest);
  const { address, implied, inside = "" } = expandShorthand(base);
  const url = URL.parse(address);
  if (!url) throw new Error("Its source is not a valid URL.");

  const prefix = forced ?? implied;
  const method = methodOf(prefix ?? url.protocol.slice(0, -1), url);
  const subdirectory = cleanSubdirectory(inside, written);
  const text = (prefix ? `${prefix}::` : "") + address.replace(/(?=\?)|$/, () => subdirectory && `//${subdirectory}`);
  return { method, url, subdirectory, text };
}

/** Takes the `//folder` out of `package//folder?query`. */
export function splitSubdirectory(source: string): { base: string; subdirectory: string } {
  const [, scheme = "", location = "", query = ""] = /^([^?/]*:\/\/)?([^?]*)(.*)$/s.exec(source) ?? [];
  const [base, ...folders] = location.split("//");
  return { base: scheme + base + query, subdirectory: folders.join("/") };
}

export function cleanSubdirectory(...parts: readonly string[]): string {
  const path = posix.join(".", ...parts).replace(/\/$/, "");
  if (path.split(/[/\\]/).includes("..")) throw new Error("The folder after // in its source is outside the package.");
  return path === "." ? "" : path;
}

function expandShorthand(base: string): { address: string; implied?: string; inside?: string } {
  if (base.includes("://")) return { address: base };
  const [, path = "", query = ""] = /^([^?]*)(.*)$/s.exec(base) ?? [];
  if (path.startsWith("/")) return { address: pathToFileURL(path).href + query };

  const hosted = /^((?:github\.com|bitbucket\.org)\/[^/]+\/[^/]+?)(?:\.git)?(?:\/(.*))?$/.exec(path);
  if (hosted) return { address: `https://${hosted[1]}.git${query}`, implied: "git", inside: hosted[2] ?? "" };
  const scp = /^([\w.-]+@[^:/]+):\/?(.*)$/.exec(path);
  if (scp) return { address: `ssh://${scp[1]}/${scp[2]}${query}`, implied: "git" };
  if (BUCKET.test(path)) return { address: `https://${base}`, implied: path.includes("googleapis") ? "gcs" : "s3" };
  throw new Error('Its source needs a scheme, as in "https://" or "git::https://".');
}

function methodOf(name: string, url: URL): RemoteSource["method"] {
  if (name === "git") {
    // Git has other transports that run a command, and ssh would read a leading dash as an option.
    if (GIT_PROTOCOLS.includes(url.protocol) && ![url.hostname, url.username].some((part) => /^(-|%2d)/i.test(part))) {
      return "git";
    }
    throw new Error("A git source must be an https, http, ssh, git or file URL, with no dash before its user or host.");
  }
  if (/^https?$/.test(name) && /^https?:$/.test(url.protocol)) return "http";
  if (name === "file" && url.protocol === "file:") return "file";
  throw new Error(`"${name}" sources are not supported. Use a registry, git, or an archive over HTTP.`);
}

/** Removes the parameters that are meant for us. The others stay as they are written, since they may be signed. */
export function takeOptions<Name extends string>(url: URL, names: readonly Name[]): [URL, Map<Name, string>] {
  const options = new Map<Name, string>();
  const others = url.search
    .slice(1)
    .split("&")
    .filter((pair) => {
      const name = names.find((known) => pair.startsWith(`${known}=`));
      if (name) options.set(name, new URLSearchParams(pair.replaceAll("+", "%2B")).get(name) ?? "");
      return !name;
    });
  const bare = new URL(url);
  bare.search = others.join("&");
  return [bare, options];
}
