import { createHash, randomUUID } from "node:crypto";
import { renameSync, type Stats } from "node:fs";
import { lstat, mkdir, readdir, readFile, readlink, rename, rm, symlink, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { FETCHING_DIRECTORY } from "../../install/index.js";

/** An upload with all that installing and runs have added to it, but for its providers. */
export interface TreeSnapshot {
  readonly files: readonly TreeFile[];
  readonly providers: InstalledProviders | undefined;
}

interface TreeFile {
  readonly path: string;
  readonly kind: "file" | "executable" | "link";
  readonly content: Uint8Array;
}

/** Providers are too large to pass on, so each daemon installs for itself those that the lock file selects. */
export interface InstalledProviders {
  /** From the root module. */
  readonly directory: string;
  readonly pluginDirectories: readonly string[];
}

/** An upload, laid out on this daemon's disk. */
export class UploadTree {
  /** The same in every daemon, so that those with one home path give runs one absolute path. */
  readonly name: string;
  readonly rootModule: string;
  readonly top: string;
  readonly rootDirectory: string;
  /** As it was uploaded. */
  bytes = 0;
  readonly #checkSize: (bytes: number) => void;
  #providers: InstalledProviders | undefined;
  /** The same object as `#providers` once this daemon has them. Each snapshot brings a new one. */
  #linked: InstalledProviders | undefined;
  #linking: Promise<void> | undefined;
  /** Tells whether the files have changed since other daemons got them. */
  #shared: string | undefined;

  /** `checkSize` throws if the tree has grown too large to pass through the daemon's memory. */
  constructor(parent: string, name: string, rootModule: string, checkSize: (bytes: number) => void) {
    this.#checkSize = checkSize;
    this.name = name;
    this.rootModule = rootModule;
    this.top = join(parent, name);
    this.rootDirectory = join(this.top, rootModule);
  }

  /** Notes that providers have been installed here. */
  installed(providers: InstalledProviders): void {
    // If another daemon's could not be linked, neither may these have been.
    if (this.#linked === this.#providers) this.#linked = providers;
    this.#providers = providers;
    this.#shared = undefined;
  }

  /** Has `link` called if another daemon installed the providers, unless it has succeeded since. Callers take turns. */
  async ensureProviders(link: (providers: InstalledProviders) => Promise<boolean>): Promise<void> {
    while (this.#linking) await this.#linking.catch(() => {});
    const providers = this.#providers;
    if (!providers || providers === this.#linked) return;
    this.#linking = link(providers)
      .then((isDone) => {
        if (isDone) this.#linked = providers;
      })
      .finally(() => (this.#linking = undefined));
    await this.#linking;
  }

  async saveIfChanged(save: (snapshot: TreeSnapshot) => Promise<void>): Promise<void> {
    const listing = await this.#list();
    const fingerprint = fingerprintOf(listing);
    if (fingerprint === this.#shared) return;
    this.#checkSize([...listing.values()].reduce((sum, { size }) => sum + size, 0));
    const files: TreeFile[] = [];
    for (const [path, status] of listing) {
      const file = await this.#read(path, status).catch(ifGone);
      if (file) files.push(file);
    }
    await save({ files, providers: this.#providers });
    this.#shared = fingerprint;
  }

  /** Touches only what differs, and replaces each file in one step, since runs may be reading them. */
  async restore({ files, providers }: TreeSnapshot): Promise<void> {
    this.#providers = providers;
    const present = await this.#list();
    const wanted = new Set(files.map(({ path }) => path));
    for (const path of present.keys()) if (!wanted.has(path)) await rm(join(this.top, path), { force: true });
    await mkdir(this.rootDirectory, { recursive: true });
    for (const file of files) {
      const status = present.get(file.path);
      const old = status && (await this.#read(file.path, status).catch(ifGone));
      if (old?.kind !== file.kind || Buffer.compare(old.content, file.content) !== 0) await this.#write(file, !old);
    }
    this.#shared = fingerprintOf(await this.#list());
  }

  /** Its name is free at once. What cannot be removed now is removed by a later daemon. */
  remove(): void {
    const doomed = `${this.top}.${randomUUID()}`;
    try {
      renameSync(this.top, doomed);
    } catch {
      return;
    }
    rm(doomed, { recursive: true, force: true }).catch(() => {});
  }

  /** The files and links, by path from the top. */
  async #list(): Promise<Map<string, Stats>> {
    const skipped = this.#providers && join(this.rootDirectory, this.#providers.directory);
    const listing = new Map<string, Stats>();
    const walk = async (directory: string): Promise<void> => {
      const names = (await readdir(join(this.top, directory)).catch(ifGone)) ?? [];
      const paths = names
        .sort()
        .map((name) => join(directory, name))
        .filter((path) => !isFetching(path));
      const statuses = await Promise.all(paths.map((path) => lstat(join(this.top, path)).catch(ifGone)));
      for (const [i, path] of paths.entries()) {
        const status = statuses[i];
        if (status?.isFile() || status?.isSymbolicLink()) listing.set(path, status);
        else if (status?.isDirectory() && join(this.top, path) !== skipped) await walk(path);
      }
    };
    await walk(".");
    return listing;
  }

  async #read(path: string, status: Stats): Promise<TreeFile> {
    const full = join(this.top, path);
    if (status.isSymbolicLink()) return { path, kind: "link", content: await readlink(full, "buffer") };
    return { path, kind: status.mode & 0o100 ? "executable" : "file", content: await readFile(full) };
  }

  async #write({ path, kind, content }: TreeFile, isNew: boolean): Promise<void> {
    const target = join(this.top, path);
    const draft = `${this.top}.${randomUUID()}`;
    await mkdir(dirname(target), { recursive: true });
    if (kind === "link") await symlink(Buffer.from(content), draft);
    else await writeFile(draft, content, { mode: kind === "executable" ? 0o755 : 0o644 });
    // A directory of that name may have been emptied.
    if (isNew) await rm(target, { recursive: true, force: true });
    await rename(draft, target);
  }
}

/**
 * It is never read or written: a clone there can still have links that lead out, and git would obey a file that was put
 * in it. Some disks ignore case.
 */
function isFetching(path: string): boolean {
  return path.toUpperCase().endsWith(`/modules/${FETCHING_DIRECTORY}`.toUpperCase());
}

function fingerprintOf(listing: ReadonlyMap<string, Stats>): string {
  const facts = Array.from(listing, ([path, { ino, size, ctimeMs }]) => [path, ino, size, ctimeMs]);
  return createHash("sha256").update(JSON.stringify(facts)).digest("hex");
}

/** A run may remove its files at any time. */
function ifGone(thrown: unknown): undefined {
  if (!(thrown instanceof Error && "code" in thrown && thrown.code === "ENOENT")) throw thrown;
}
