import { createHash, randomBytes, webcrypto } from "node:crypto";
import { chmod, constants, copyFile, mkdir, readdir, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Upload, UploadedFile } from "../gen/furrow/v1/configuration_pb.js";
import type { Owner } from "./rpc/call.js";
import { invalidArgument } from "./rpc/status.js";

export interface UploadedTree {
  readonly top: string;
  readonly rootDirectory: string;
  remove(): void;
}

const MAX_NAME_BYTES = 255;
const MAX_PATH_BYTES = 768;

/** Callers' files: contents by hash, and the trees laid out from them. None of it outlasts the daemon. */
export class Uploads {
  readonly #parent: string;
  readonly #directory: string;
  readonly #idleMs: number;
  /** When each stored content was last named, by its path. */
  readonly #lastUsed = new Map<string, number>();
  #prepared: Promise<void> | undefined;
  #pruner: NodeJS.Timeout | undefined;

  constructor(home: string, idleMs: number) {
    this.#parent = join(home, "uploads");
    this.#directory = join(this.#parent, `${process.pid}-${randomName()}`);
    this.#idleMs = idleMs;
  }

  /** Keeps the contents that the upload carries, then gives its tree, or else the hashes that it still lacks. */
  async receive(owner: Owner, upload: Upload): Promise<UploadedTree | { readonly missing: string[] }> {
    checkUpload(upload);
    this.#prepared ??= this.#prepare();
    await this.#prepared;

    // Each caller has their own, so that a hash tells nobody what others have uploaded.
    const store = join(this.#directory, createHash("sha256").update(owner).digest("hex").slice(0, 32));
    await mkdir(store, { recursive: true, mode: 0o700 });
    const hashes = new Map<UploadedFile, string>();
    for (const file of upload.files) {
      hashes.set(
        file,
        file.data.case === "content" ? await this.#keep(store, file.data.value) : (file.data.value ?? ""),
      );
    }
    const missing = [...new Set(hashes.values())].filter((hash) => !this.#touch(join(store, hash)));
    if (missing.length > 0) return { missing };

    const top = join(this.#directory, randomName());
    const rootDirectory = join(top, upload.rootModule);
    const remove = (): void => void removeQuietly(top);
    try {
      await mkdir(rootDirectory, { recursive: true });
      for (const [{ path, executable }, hash] of hashes) {
        const target = join(top, path);
        await mkdir(dirname(target), { recursive: true });
        // A copy and not a link, since a run may write to its files.
        await copyFile(join(store, hash), target, constants.COPYFILE_EXCL | constants.COPYFILE_FICLONE);
        if (executable) await chmod(target, 0o755);
      }
    } catch (thrown) {
      remove();
      throw thrown;
    }
    return { top, rootDirectory, remove };
  }

  async close(): Promise<void> {
    clearInterval(this.#pruner);
    if (this.#prepared) await removeQuietly(this.#directory);
  }

  async #keep(store: string, content: Uint8Array): Promise<string> {
    const hash = Buffer.from(await webcrypto.subtle.digest("SHA-256", content)).toString("hex");
    const path = join(store, hash);
    if (this.#touch(path)) return hash;
    const draft = join(store, randomName());
    await writeFile(draft, content);
    await rename(draft, path);
    this.#lastUsed.set(path, Date.now());
    return hash;
  }

  /** False if there is no such content. */
  #touch(path: string): boolean {
    return this.#lastUsed.has(path) && Boolean(this.#lastUsed.set(path, Date.now()));
  }

  async #prepare(): Promise<void> {
    this.#pruner = setInterval(() => this.#prune(), this.#idleMs).unref();
    // Several daemons can share a home, and one that was killed leaves its uploads there.
    for (const name of await readdir(this.#parent).catch(() => [])) {
      if (!isAlive(Number.parseInt(name, 10))) await removeQuietly(join(this.#parent, name));
    }
  }

  #prune(): void {
    for (const [path, time] of this.#lastUsed) {
      if (Date.now() - time < this.#idleMs) continue;
      this.#lastUsed.delete(path);
      void removeQuietly(path);
    }
  }
}

function checkUpload({ files, rootModule }: Upload): void {
  const paths = new Set<string>();
  const directories = new Set<string>();
  const addDirectory = (path: string): void => {
    for (let directory = path; directory !== "."; directory = dirname(directory)) directories.add(directory);
  };
  if (rootModule !== "" && rootModule !== ".") addDirectory(checkedPath(rootModule));
  for (const { path, data } of files) {
    addDirectory(dirname(checkedPath(path)));
    if (paths.has(path)) throw invalidArgument(`The upload has ${JSON.stringify(path)} twice.`);
    paths.add(path);
    if (data.case !== "content" && !/^[0-9a-f]{64}$/.test(data.value ?? "")) {
      throw invalidArgument(`${JSON.stringify(path)} needs its content, or its SHA-256 in lower-case hex.`);
    }
  }
  const clash = files.find(({ path }) => directories.has(path));
  if (clash) throw invalidArgument(`The upload has ${JSON.stringify(clash.path)} as a file and as a directory.`);
}

function checkedPath(path: string): string {
  const names = path.split("/");
  if (Buffer.byteLength(path) > MAX_PATH_BYTES || names.some((name) => Buffer.byteLength(name) > MAX_NAME_BYTES)) {
    throw invalidArgument(`A path in an upload can have ${MAX_PATH_BYTES} bytes, and a name in it ${MAX_NAME_BYTES}.`);
  }
  if (names.some((name) => /^\.{0,2}$|[\\\0]/.test(name))) {
    const rule = 'write a relative path, with "/" between names and without "." or ".."';
    throw invalidArgument(`${JSON.stringify(path)} is not a path within the upload: ${rule}.`);
  }
  return path;
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (thrown) {
    return !(thrown instanceof Error && "code" in thrown && thrown.code === "ESRCH");
  }
}

/** What cannot be removed now is removed by a later daemon. */
function removeQuietly(path: string): Promise<void> {
  return rm(path, { recursive: true, force: true }).catch(() => {});
}

function randomName(): string {
  return randomBytes(8).toString("hex");
}
