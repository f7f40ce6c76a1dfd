import { cp, mkdir } from "node:fs/promises";
import { join, posix } from "node:path";
import { type InstalledModule, type ReachedCall, sameSource, sourceKind } from "../../config/index.js";
import { configuredRegistry } from "../default-registry.js";
import type { Oversight } from "../events.js";
import { kindOf, listIfPresent } from "../files.js";
import type { Network } from "../network/network.js";
import { redact } from "../network/redact.js";
import { DEFAULT_DATA_DIRECTORY, type Site } from "../project.js";
import { fetchPackage } from "./fetch.js";
import { findRelease } from "./registry.js";
import { cleanSubdirectory, parseRemoteSource, type RemoteSource } from "./source.js";

/** A call's own copy of a package, ready to be moved into place. */
export interface StagedModule {
  readonly path: string;
  readonly record: InstalledModule;
}

/** Fetches modules into a scratch directory: each package once, however many calls use it. */
export class Staging {
  private readonly packages = new Map<string, Promise<{ path: string; subdirectory: string }>>();
  private readonly releases = new Map<string, Promise<RemoteSource & { version?: string }>>();
  private paths = 0;

  constructor(
    private readonly site: Site,
    private readonly directory: string,
    private readonly network: Network,
    private readonly oversight: Oversight,
  ) {}

  /** Errors' messages are for users. */
  async stage({ key, call }: ReachedCall): Promise<StagedModule> {
    const remote = await this.resolve(call.source, call.version);
    const { version } = remote;
    this.oversight.emit?.({ kind: "module", step: "installing", key, source: shownSource(remote.text), version });

    const fetched = await this.fetch(remote);
    const subdirectory = await expand(fetched.path, cleanSubdirectory(fetched.subdirectory, remote.subdirectory));
    const path = this.unusedPath();
    await cp(fetched.path, path, { recursive: true, verbatimSymlinks: true });

    const data = this.site.environment.TF_DATA_DIR || DEFAULT_DATA_DIRECTORY;
    // On a default registry that is not a public one, only the text as written is known again for the same source.
    const source = sameSource(remote.text, call.source) ? remote.text : call.source;
    return { path, record: { source, version, directory: posix.join(data, "modules", key, subdirectory) } };
  }

  private async resolve(source: string, constraint: string | undefined): Promise<RemoteSource & { version?: string }> {
    if (sourceKind(source) !== "registry") return parseRemoteSource(source);
    const key = JSON.stringify([source, constraint]);
    const registry = configuredRegistry(this.site.environment) ?? "";
    const release = this.releases.get(key) ?? findRelease(this.network, registry, source, constraint);
    this.releases.set(key, release);
    return release;
  }

  private fetch(remote: RemoteSource): Promise<{ path: string; subdirectory: string }> {
    const key = `${remote.method} ${remote.url}`;
    const path = this.unusedPath();
    const options = { ...this.site, http: this.network.http, signal: this.oversight.signal };
    const fetching =
      this.packages.get(key) ??
      mkdir(this.directory, { recursive: true })
        .then(() => fetchPackage(remote, path, options))
        .then((subdirectory) => ({ path, subdirectory }));
    this.packages.set(key, fetching);
    return fetching;
  }

  private unusedPath(): string {
    return join(this.directory, String(this.paths++));
  }
}

export function shownSource(source: string): string {
  return redact(source.replace(/\?.*/s, ""));
}

/** A `*` stands for a name that is not known in advance, such as that of the top folder in a tag's archive. */
async function expand(root: string, pattern: string): Promise<string> {
  let found = [""];
  for (const part of pattern.split("/").filter(Boolean)) {
    const pieces = part.split("*").map((piece) => piece.replace(/[^\w\s]/g, "\\$&"));
    const shape = new RegExp(`^${pieces.join(".*")}$`);
    const inner: string[] = [];
    for (const folder of found) {
      for (const name of await listIfPresent(join(root, folder))) {
        const path = posix.join(folder, name);
        if (shape.test(name) && (await kindOf(join(root, path))) === "directory") inner.push(path);
      }
    }
    found = inner;
  }
  const [only, another] = found;
  if (only !== undefined && another === undefined) return only;
  throw new Error(`Its package has ${another ? "more than one folder that matches" : "no folder"} "${pattern}".`);
}
