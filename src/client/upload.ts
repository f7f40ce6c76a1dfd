import { createHash } from "node:crypto";
import { readdir, readFile, realpath, stat } from "node:fs/promises";
import { join } from "node:path";
import type { ConfigurationRef } from "../gen/furrow/v1/common_pb.js";
import type { Client } from "./client.js";
import { FurrowError, systemCode, withCode } from "./error.js";
import type { CallOptions } from "./transport/transport.js";

/** Give it as the `configuration` of any request, and at last to `closeConfiguration`. */
export interface UploadedConfiguration {
  readonly handle: string;
  readonly ref: ConfigurationRef["ref"];
}

export interface UploadOptions extends CallOptions {
  /** The root module's directory among the files, where it calls modules beside or above it. Their top by default. */
  readonly rootModule?: string | undefined;
}

export interface UploadDirectoryOptions extends UploadOptions {
  /** True for a file or a directory to leave out, given its path within the upload. */
  readonly exclude?: ((path: string, isDirectory: boolean) => boolean) | undefined;
  /** More files, by path. They take the place of any that the disk has there. */
  readonly extraFiles?: Contents | undefined;
}

type Contents = Readonly<Record<string, string | Uint8Array>>;

interface LocalFile {
  readonly path: string;
  readonly content: Uint8Array;
  readonly sha256: string;
  readonly executable: boolean;
}

/** How much content one request carries, unless a single file is larger. */
const REQUEST_BYTES = 2 << 20;
/** How often one content is sent before the daemons are taken not to keep it. */
const MAX_SENDS = 8;
const NEVER_UPLOADED =
  /^(\.git|\.terraform|terraform\.tfstate\.d|.*\.(tfstate|stackstate)(\.(\d+\.)?backup|\.journal.*|\.lock\.info)?)$/;

/** Opens a configuration from contents by path. Only what the daemon does not have already is sent. */
export function uploadFiles(
  client: Client,
  contents: Contents,
  options: UploadOptions = {},
): Promise<UploadedConfiguration> {
  return upload(client, filesOf(contents), options);
}

/** As `uploadFiles`, for a tree on disk. It follows links, and leaves out `.git`, `.terraform` and state files. */
export async function uploadDirectory(
  client: Client,
  directory: string,
  options: UploadDirectoryOptions = {},
): Promise<UploadedConfiguration> {
  const { exclude, extraFiles = {} } = options;
  const files = filesOf(extraFiles);

  async function walk(relative: string, ancestors: readonly string[]): Promise<void> {
    const real = await realpath(join(directory, relative));
    if (ancestors.includes(real)) return;
    for (const name of (await readdir(real)).sort()) {
      const path = relative ? `${relative}/${name}` : name;
      if (NEVER_UPLOADED.test(name) || Object.hasOwn(extraFiles, path)) continue;
      const status = await stat(join(real, name)).catch((thrown: unknown) => {
        // Editors mark an open file with a link to nowhere.
        if (systemCode(thrown) !== "ENOENT" && !exclude?.(path, false)) throw thrown;
      });
      if (!status || exclude?.(path, status.isDirectory())) continue;
      if (status.isDirectory()) await walk(path, [...ancestors, real]);
      if (status.isFile()) files.push(localFile(path, await readFile(join(real, name)), (status.mode & 0o100) !== 0));
    }
  }

  try {
    await walk("", []);
  } catch (thrown) {
    throw withCode("invalid_argument", `Cannot upload ${directory}`, thrown);
  }
  return await upload(client, files, options);
}

function filesOf(contents: Contents): LocalFile[] {
  return Object.entries(contents).map(([path, content]) =>
    localFile(path, typeof content === "string" ? Buffer.from(content) : content, false),
  );
}

function localFile(path: string, content: Uint8Array, executable: boolean): LocalFile {
  return { path, content, executable, sha256: createHash("sha256").update(content).digest("hex") };
}

/**
 * Offers hashes, then sends the content that is asked for until a daemon lacks none. Each call may reach another
 * daemon. Once that shows, a request's spare room goes to what was sent before.
 */
async function upload(
  client: Client,
  all: readonly LocalFile[],
  options: UploadOptions,
): Promise<UploadedConfiguration> {
  let sending = new Set<LocalFile>();
  let lacked: Set<string> | undefined;
  const sends = new Map<string, number>();
  const byHash = new Map(all.toReversed().map((file) => [file.sha256, file]));
  for (;;) {
    const files = all.map((file) => ({
      path: file.path,
      executable: file.executable,
      data: sending.has(file)
        ? ({ case: "content", value: file.content } as const)
        : ({ case: "sha256", value: file.sha256 } as const),
    }));
    const source = { case: "upload", value: { files, rootModule: options.rootModule } } as const;
    const { handle, missingSha256 } = await client.openConfiguration({ source }, options);
    if (handle) return { handle, ref: { case: "handle", value: handle } };
    const askedAgain = missingSha256.filter((hash) => sends.has(hash));
    const hasMoved = askedAgain.length > 0 || missingSha256.some((hash) => lacked?.has(hash) === false);
    lacked = new Set(missingSha256);
    sending = batchOf([...lacked, ...(hasMoved ? sends.keys() : [])].flatMap((hash) => byHash.get(hash) ?? []));
    if (sending.size === 0 || askedAgain.some((hash) => (sends.get(hash) ?? 0) >= MAX_SENDS)) {
      throw new FurrowError("resource_exhausted", "The daemon does not keep the files that it is sent.");
    }
    for (const { sha256 } of sending) sends.set(sha256, (sends.get(sha256) ?? 0) + 1);
  }
}

function batchOf(files: readonly LocalFile[]): Set<LocalFile> {
  const batch = new Set<LocalFile>();
  let size = 0;
  for (const file of files) {
    const fits = batch.size === 0 || size + file.content.length <= REQUEST_BYTES;
    if (!fits || batch.has(file)) continue;
    batch.add(file);
    size += file.content.length;
  }
  return batch;
}
