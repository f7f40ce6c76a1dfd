import { readdirSync, readFileSync, type Stats, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { getSystemErrorMap } from "node:util";
import type { SourceTree } from "../../config/index.js";
import type { Boundary } from "../../confinement/index.js";
import { type FileKind, ForbiddenPath, type FunctionHost } from "../../functions/index.js";
import { MEGABYTE } from "../../limits/index.js";

export interface FileBounds {
  readonly boundary?: Boundary | undefined;
  readonly maxFileMb?: number | undefined;
}

/** The disk as functions and the configuration's loader see it, from a root module's directory, under any overlay. */
export class Files implements FunctionHost, SourceTree {
  readonly rootDirectory: string;
  readonly homeDirectory: string | undefined;
  readonly #overlay: ReadonlyMap<string, string> | undefined;
  readonly #bounds: FileBounds;

  constructor(
    rootDirectory: string,
    homeDirectory: string | undefined,
    overlay?: ReadonlyMap<string, string>,
    bounds: FileBounds = {},
  ) {
    this.#bounds = bounds;
    this.#overlay = overlay;
    this.rootDirectory = rootDirectory;
    this.homeDirectory = homeDirectory;
  }

  readFile(path: string): Uint8Array | undefined {
    const unsaved = this.#overlay?.get(resolve(this.rootDirectory, path));
    if (unsaved !== undefined) return Buffer.from(unsaved);
    const status = this.#status(path);
    if (!status) return undefined;
    // Reading a pipe or a device might never end.
    if (!status.isFile()) throw new Error(status.isDirectory() ? "it is a directory" : "it is not a plain file");
    const { maxFileMb = Number.POSITIVE_INFINITY } = this.#bounds;
    if (status.size > maxFileMb * MEGABYTE) {
      throw new Error(`it is larger than the ${maxFileMb} MB that the daemon's "max-file-mb" setting allows`);
    }
    return this.#access(path, (full) => readFileSync(full));
  }

  fileKind(path: string): FileKind | undefined {
    if (this.isUnsaved(path)) return "file";
    // A search by an absolute pattern comes down through these.
    if (this.#bounds.boundary?.isAbove(resolve(this.rootDirectory, path))) return "directory";
    const status = this.#status(path);
    return status && (status.isFile() ? "file" : status.isDirectory() ? "directory" : "other");
  }

  /** Links that leave a boundary are left out, or a search of the whole upload would fail at an installed provider. */
  listDirectory(path: string): readonly string[] | undefined {
    const { boundary } = this.#bounds;
    const saved = this.#access(path, (full) =>
      readdirSync(full).filter((name) => boundary?.contains(join(full, name)) ?? true),
    );
    return this.#withUnsaved(path, saved);
  }

  now(): Date {
    return new Date();
  }

  /** A link that leads nowhere is listed, so that a missing module file is an error and not a plan to delete. */
  list(directory: string): readonly string[] | undefined {
    const saved = this.#access(directory, (full) => readdirSync(full, { withFileTypes: true }))
      ?.filter(
        (entry) => !entry.isDirectory() && !(entry.isSymbolicLink() && this.#leadsToDirectory(directory, entry.name)),
      )
      .map(({ name }) => name);
    return this.#withUnsaved(directory, saved);
  }

  read(path: string): Uint8Array | undefined {
    return this.readFile(path);
  }

  isUnsaved(path: string): boolean {
    return this.#overlay?.has(resolve(this.rootDirectory, path)) ?? false;
  }

  #withUnsaved(directory: string, saved: readonly string[] | undefined): readonly string[] | undefined {
    const full = resolve(this.rootDirectory, directory);
    const unsaved = [...(this.#overlay?.keys() ?? [])].filter((path) => dirname(path) === full);
    return unsaved.length === 0 ? saved : [...new Set([...(saved ?? []), ...unsaved.map((path) => basename(path))])];
  }

  #leadsToDirectory(directory: string, name: string): boolean {
    try {
      return this.fileKind(join(directory, name)) === "directory";
    } catch {
      return false;
    }
  }

  #status(path: string): Stats | undefined {
    return this.#access(path, (full) => statSync(full, { throwIfNoEntry: false }));
  }

  /** Every look at the disk goes through here. Failures leave the path out, since it may be sensitive. */
  #access<T>(path: string, action: (fullPath: string) => T): T | undefined {
    const full = resolve(this.rootDirectory, path);
    if (this.#bounds.boundary?.contains(full) === false) {
      throw new ForbiddenPath("it is outside the upload, and no setting lets a remote caller leave that");
    }
    try {
      return action(full);
    } catch (thrown) {
      const { code, errno } = thrown as NodeJS.ErrnoException;
      if (code === "ENOENT" || code === "ENOTDIR") return undefined;
      const fallback = code === "ERR_FS_FILE_TOO_LARGE" ? "it is too large" : "it is not a valid path";
      throw new Error(getSystemErrorMap().get(errno ?? 0)?.[1] ?? fallback);
    }
  }
}
