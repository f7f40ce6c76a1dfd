import { parseHost } from "../../addresses/index.js";
import { newestSatisfying, parseVersion, parseVersionConstraints, withOpenMajor } from "../../config/index.js";
import type { Document } from "../network/http.js";
import { Json } from "../network/json.js";
import type { Network } from "../network/network.js";
import { shown } from "../network/redact.js";
import { cleanSubdirectory, parseRemoteSource, type RemoteSource, splitSubdirectory } from "./source.js";

/** What a registry has for a call. */
export interface Release extends RemoteSource {
  readonly version: string;
}

/** Finds the newest version that the constraint allows, and where that is kept. */
export async function findRelease(
  network: Network,
  defaultRegistry: string,
  source: string,
  constraint: string | undefined,
): Promise<Release> {
  const { base, subdirectory } = splitSubdirectory(source);
  const parts = base.split("/");
  const name = parts.splice(-3).join("/");
  const host = parseHost(parts[0] ?? defaultRegistry);
  if (!host) throw new Error("Its source does not start with a valid host name.");
  const registry = await network.registry(host, "modules.v1");

  const listing = await registry(`${name}/versions`);
  if (!listing) throw new Error(`${host} has no module ${name}. If it is private, set a token for that host.`);
  const entries = Json.of(listing).get("modules").list()[0]?.get("versions").list() ?? [];
  const versions = new Map(
    entries.flatMap((entry) => {
      const written = entry.get("version").text();
      const version = parseVersion(written);
      return version ? [[version, written] as const] : [];
    }),
  );
  const constraints = withOpenMajor(parseVersionConstraints(constraint ?? "") ?? []);
  const newest = newestSatisfying(versions.keys(), constraints);
  if (!newest) {
    const latest = newestSatisfying(versions.keys(), []);
    const wanted = constraint === undefined ? "" : ` that matches "${constraint}"`;
    throw new Error(`${host} has no version of ${name}${wanted}.${latest ? ` Its newest is ${latest.text}.` : ""}`);
  }

  const answer = await registry(`${name}/${versions.get(newest)}/download`);
  if (!answer) throw new Error(`${host} lists ${name} ${newest.text}, but has no download for it.`);
  const location =
    answer.header("x-terraform-get") ?? (answer.bytes.length > 0 && Json.of(answer).get("location").text());
  const remote = referredSource(answer, location || undefined);
  return {
    ...remote,
    subdirectory: cleanSubdirectory(remote.subdirectory, subdirectory),
    text: `${host}/${name}${subdirectory && `//${subdirectory}`}`,
    version: newest.text,
  };
}

/** The source that an answer refers to, perhaps by a relative URL. */
export function referredSource({ url }: Document, location: string | undefined): RemoteSource {
  if (!location) throw new Error(`${shown(url)} is no archive, and its answer does not say where the module is.`);
  return parseRemoteSource(/^\.{0,2}\//.test(location) ? new URL(location, url).href : location);
}
