import { createHash } from "node:crypto";
import { mkdir, readFile, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import type { Oversight, Transfer } from "../events.js";
import { exclusively } from "../exclusive.js";
import { replaceFile } from "../files.js";
import type { Http } from "../network/http.js";
import { shown } from "../network/redact.js";
import { PLATFORM, type Project } from "../project.js";
import type { Build, RemotePackage } from "./origin.js";
import { hasHash, matchesLock, type PackageHashes, packageHash, unpackPackage } from "./package.js";

export interface CachedPackage {
  /** Nothing is there for another platform's package, of which only the hashes are kept. */
  readonly path: string;
  readonly hashes: PackageHashes;
}

interface Unpacked {
  readonly directory: string;
  readonly h1: string;
}

const PROGRESS_INTERVAL_MS = 250;

/**
 * Downloaded providers, which all of a user's threads and processes share. `packages/` has each, unpacked, under its
 * `h1:` hash. `index/` leads there from a build and one of its hashes, so a hash never stands for another version.
 * A package is verified whenever it is used, and one that is damaged only makes the cache miss.
 */
export class PackageCache {
  private readonly directory: string;

  constructor(
    private readonly project: Project,
    private readonly http: Http,
    private readonly oversight: Oversight,
  ) {
    this.directory = join(project.cacheDirectory, "providers-v1");
  }

  /** The build, if it has been downloaded and has one of these hashes. */
  async find(build: Build, keys: readonly string[]): Promise<CachedPackage | undefined> {
    for (const key of keys) {
      const entry = await readFile(this.indexPath(build, key), "utf8").catch(() => "");
      const [, h1, zh] = /^(h1:\S+) (zh:\S+)$/.exec(entry) ?? [];
      if (!h1 || !zh) continue;
      const path = this.packagePath(h1);
      if (build.platform !== PLATFORM || (await hasHash(path, [h1], this.project.hashes))) {
        return { path, hashes: [h1, zh] };
      }
    }
    return undefined;
  }

  /** Downloads it unless it is there. Errors' messages are for users. */
  obtain(build: Build, remote: RemotePackage): Promise<CachedPackage> {
    const keys = remote.hashes.length > 0 ? remote.hashes : [shown(remote.url)];
    return this.findOrAdd(build, keys, (scratch) => this.download(build, remote, scratch));
  }

  /** The same for an archive that is on this machine. */
  async adopt(build: Build, archive: string): Promise<CachedPackage> {
    const zh = `zh:${await this.project.hashes.sha256(archive)}`;
    return this.findOrAdd(build, [zh], async (scratch) => {
      const files = await this.unpack(build, { path: archive, name: archive }, scratch);
      return this.add(build, files, zh, []);
    });
  }

  /** Whoever comes first adds it, and the others wait. */
  private async findOrAdd(
    build: Build,
    keys: readonly string[],
    add: (scratch: string) => Promise<CachedPackage>,
  ): Promise<CachedPackage> {
    const name = digest(build, "");
    return (
      (await this.find(build, keys)) ??
      exclusively(this.project.cacheDirectory, name, this.oversight.signal, async () => {
        // What a download that was killed has left is cleared by the next.
        const scratch = join(this.directory, "downloads", name);
        const clear = (): Promise<void> => rm(scratch, { recursive: true, force: true });
        await clear();
        const found = await this.find(build, keys);
        if (found) return found;
        await mkdir(scratch, { recursive: true });
        return add(scratch).finally(clear);
      })
    );
  }

  private async download(build: Build, remote: RemotePackage, scratch: string): Promise<CachedPackage> {
    const [path, name] = [join(scratch, "package.zip"), shown(remote.url)];
    const mismatch = (): Error =>
      new Error(`${name} does not have the checksum that is published for ${build.source} ${build.version}.`);
    const zh = `zh:${await this.http.download({ url: remote.url }, path, this.reporter(build))}`;
    // An archive that is known to be wrong is not even opened.
    if (remote.hashes.every((hash) => hash.startsWith("zh:")) && !matchesLock([zh], remote.hashes)) throw mismatch();
    const files = await this.unpack(build, { path, name }, scratch);
    if (!matchesLock([files.h1, zh], remote.hashes)) throw mismatch();
    return this.add(build, files, zh, [name]);
  }

  private async unpack({ source }: Build, archive: { path: string; name: string }, scratch: string): Promise<Unpacked> {
    const directory = join(scratch, "files");
    await unpackPackage(archive, directory, source, this.project, this.oversight.signal);
    return { directory, h1: await packageHash(directory, this.project.hashes) };
  }

  private async add(
    build: Build,
    { directory, h1 }: Unpacked,
    zh: string,
    otherKeys: string[],
  ): Promise<CachedPackage> {
    const path = this.packagePath(h1);
    if (build.platform === PLATFORM) await this.keep(directory, path, h1);
    await mkdir(join(this.directory, "index"), { recursive: true });
    for (const key of [h1, zh, ...otherKeys]) await replaceFile(this.indexPath(build, key), `${h1} ${zh}`);
    return { path, hashes: [h1, zh] };
  }

  /** Another build may have the same files, and be running from them. */
  private keep(unpacked: string, path: string, hash: string): Promise<void> {
    return exclusively(this.project.cacheDirectory, path, this.oversight.signal, async () => {
      if (await hasHash(path, [hash], this.project.hashes)) return;
      await mkdir(join(this.directory, "packages"), { recursive: true });
      await rm(path, { recursive: true, force: true });
      await rename(unpacked, path);
    });
  }

  private reporter(build: Build): (transfer: Transfer) => void {
    let last = 0;
    return (transfer: Transfer): void => {
      if (Date.now() - last < PROGRESS_INTERVAL_MS && transfer.receivedBytes !== transfer.totalBytes) return;
      last = Date.now();
      this.oversight.emit?.({ kind: "downloading", ...build, ...transfer });
    };
  }

  private indexPath(build: Build, key: string): string {
    return join(this.directory, "index", digest(build, key));
  }

  private packagePath(h1: string): string {
    return join(this.directory, "packages", Buffer.from(h1.slice("h1:".length), "base64").toString("hex"));
  }
}

function digest({ source, version, platform }: Build, key: string): string {
  return createHash("sha256").update([source, version, platform, key].join("\n")).digest("hex");
}
