import { randomBytes } from "node:crypto";
import { chmod, constants, copyFile, mkdir, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { type LockedFile, lockFile } from "../../backends/index.js";
import type { Upload } from "../../gen/furrow/v1/configuration_pb.js";
import { MEGABYTE } from "../../limits/index.js";
import type { Settings } from "../../settings/index.js";
import type { OpenStore } from "../../store/index.js";
import type { Owner } from "../rpc/call.js";
import { exhausted } from "../rpc/status.js";
import { checkUpload } from "./check.js";
import { type Content, Contents } from "./contents.js";
import { SharedContents } from "./shared-contents.js";
import { UploadTree } from "./tree.js";

/** A daemon's own directory, for as long as it has the lock. */
interface Area {
  readonly directory: string;
  readonly lock: LockedFile;
}

/** A caller's contents are kept up to this many times the largest upload. */
const UPLOADS_KEPT = 4;

/** Callers' files on the daemon's disk: contents by hash, and the trees laid out from them. None outlasts the daemon. */
export class Uploads {
  readonly #parent: string;
  readonly #settings: Settings;
  readonly #shared: SharedContents | undefined;
  readonly #contents = new Map<Owner, Contents>();
  #area: Promise<Area> | undefined;

  constructor(home: string, store: OpenStore, settings: Settings) {
    this.#parent = join(home, "uploads");
    this.#settings = settings;
    this.#shared = store.isShared ? new SharedContents(store) : undefined;
  }

  /**
   * Keeps the contents that the upload carries, then gives its tree, or else the hashes that it still lacks. `admit`
   * can refuse a tree of that size.
   */
  async receive(
    owner: Owner,
    upload: Upload,
    admit: (bytes: number) => Promise<void>,
  ): Promise<UploadTree | { readonly missing: string[] }> {
    checkUpload(upload, this.#settings);
    this.#checkSizes(upload, (i) => upload.files[i]?.data.case === "content" && upload.files[i].data.value.length);

    const contents = await this.#contentsOf(owner);
    const hashes: string[] = [];
    for (const { data } of upload.files)
      hashes.push(data.case === "content" ? await contents.keep(data.value) : (data.value ?? ""));
    const distinct = new Set(hashes);
    const found = await contents.find(distinct);
    this.#prune(contents);
    const sources = hashes.map((hash) => found.get(hash));
    const bytes = this.#checkSizes(upload, (i) => sources[i]?.size);
    if (found.size < distinct.size) return { missing: [...distinct].filter((hash) => !found.has(hash)) };

    await admit(bytes);
    const tree = Object.assign(await this.tree(randomBytes(16).toString("hex"), upload.rootModule), { bytes });
    try {
      await layOut(tree, upload, sources);
    } catch (thrown) {
      tree.remove();
      throw thrown;
    }
    return tree;
  }

  /** It has no files yet. */
  async tree(name: string, rootModule: string): Promise<UploadTree> {
    return new UploadTree(await this.#directory("trees"), name, rootModule, (bytes) => {
      if (bytes <= this.#settings["max-upload-mb"] * MEGABYTE) return;
      throw exhausted(
        this.#settings,
        "max-upload-mb",
        "The upload, with its modules and what runs wrote, is too large",
      );
    });
  }

  /** Forgets the contents that have not been named for a while. */
  async tick(): Promise<void> {
    for (const [owner, contents] of this.#contents) if (!this.#prune(contents)) this.#contents.delete(owner);
    await this.#shared?.removeExpired();
  }

  async close(): Promise<void> {
    const area = await this.#area?.catch(() => undefined);
    if (!area) return;
    // What cannot be removed now is removed by a later daemon.
    await rm(area.directory, { recursive: true, force: true }).catch(() => {});
    area.lock.release();
  }

  /** Gives the total of the sizes that are known. */
  #checkSizes({ files }: Upload, sizeAt: (index: number) => number | false | undefined): number {
    const settings = this.#settings;
    let total = 0;
    for (const [i, { path }] of files.entries()) {
      const size = sizeAt(i) || 0;
      if (size > settings["max-file-mb"] * MEGABYTE)
        throw exhausted(settings, "max-file-mb", `${JSON.stringify(path)} is too large`);
      total += size;
    }
    if (total > settings["max-upload-mb"] * MEGABYTE)
      throw exhausted(settings, "max-upload-mb", "The upload is too large");
    return total;
  }

  #prune(contents: Contents): boolean {
    const { "keep-handles-for": idleMs, "max-upload-mb": uploadMb } = this.#settings;
    return contents.prune(Date.now() - idleMs, UPLOADS_KEPT * uploadMb * MEGABYTE);
  }

  async #contentsOf(owner: Owner): Promise<Contents> {
    const parent = await this.#directory("contents");
    const contents = this.#contents.get(owner) ?? new Contents(owner, parent, this.#shared);
    this.#contents.set(owner, contents);
    return contents;
  }

  async #directory(name: string): Promise<string> {
    this.#area ??= claimArea(this.#parent).catch((thrown) => {
      this.#area = undefined;
      throw thrown;
    });
    return join((await this.#area).directory, name);
  }
}

/** Daemons that share a home take the first number that is free, and clear what a killed one left there. */
async function claimArea(parent: string): Promise<Area> {
  for (let number = 1; ; number++) {
    const directory = join(parent, String(number));
    const lock = lockFile(`${directory}.lock`);
    if (!lock) continue;
    await rm(directory, { recursive: true, force: true }).catch(() => {});
    return { directory, lock };
  }
}

async function layOut(tree: UploadTree, { files }: Upload, sources: readonly (Content | undefined)[]): Promise<void> {
  await mkdir(tree.rootDirectory, { recursive: true });
  for (const [i, { path, executable }] of files.entries()) {
    const target = join(tree.top, path);
    await mkdir(dirname(target), { recursive: true });
    // A copy and not a link, since a run may write to its files.
    await copyFile(sources[i]?.path ?? "", target, constants.COPYFILE_EXCL | constants.COPYFILE_FICLONE);
    if (executable) await chmod(target, 0o755);
  }
}
