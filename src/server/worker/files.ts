import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { getSystemErrorMap } from "node:util";
import type { SourceTree } from "../../config/index.js";
import type { FileKind, FunctionHost } from "../../functions/index.js";

/** The disk as functions and the configuration's loader see it, from a root module's directory, under any overlay. */
export class Files implements FunctionHost, SourceTree {
  readonly rootDirectory: string;
  readonly homeDirectory: string | undefined;
  readonly #overlay: ReadonlyMap<string, string> | undefined;

  constructor(rootDirectory: string, homeDirectory: string | undefined, overlay?: ReadonlyMap<string, string>) {
    this.#overlay = overlay;
    this.rootDirectory = rootDirectory;
    this.homeDirectory = homeDirectory;
  }

  readFile(path: string): Uint8Array | undefined {
    const unsaved = this.#overlay?.get(resolve(this.rootDirectory, path));
    if (unsaved !== undefined) return Buffer.from(unsaved);
    const kind = this.fileKind(path);
    // Reading a pipe or a device might never end.
    if (kind && kind !== "file") throw new Error(kind === "directory" ? "it is a directory" : "it is not a plain file");
    return kind && this.#access(path, (full) => readFileSync(full));
  }

  fileKind(path: string): FileKind | undefined {
    if (this.isUnsaved(path)) return "file";
    const status = this.#access(path, (full) => statSync(full, { throwIfNoEntry: false }));
    return status && (status.isFile() ? "file" : status.isDirectory() ? "directory" : "other");
  }

  listDirectory(path: string): readonly string[] | undefined {
    return this.#withUnsaved(
      path,
      this.#access(path, (full) => readdirSync(full)),
    );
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

  /** Failures leave the path out, since it may be sensitive. */
  #access<T>(path: string, action: (fullPath: string) => T): T | undefined {
    try {
      return action(resolve(this.rootDirectory, path));
    } catch (thrown) {
      const { code, errno } = thrown as NodeJS.ErrnoException;
      if (code === "ENOENT" || code === "ENOTDIR") return undefined;
      const fallback = code === "ERR_FS_FILE_TOO_LARGE" ? "it is too large" : "it is not a valid path";
      throw new Error(getSystemErrorMap().get(errno ?? 0)?.[1] ?? fallback);
    }
  }
}
