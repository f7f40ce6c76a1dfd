import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { copyFile, rm, symlink } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { OutOfBounds } from "../../confinement/index.js";
import { ARCHIVE_FORMATS, type ArchiveFormat, unpack } from "../archives/unpack.js";
import { watchingSize } from "../download-size.js";
import { kindOf, siblingOf } from "../files.js";
import { netrcLoginFor } from "../network/credentials.js";
import type { Document, Http } from "../network/http.js";
import { shown } from "../network/redact.js";
import type { ProgramOptions } from "../program.js";
import type { Site } from "../project.js";
import { clone } from "./git.js";
import { referredSource } from "./registry.js";
import { cleanSubdirectory, type RemoteSource, takeOptions } from "./source.js";

export interface FetchOptions extends ProgramOptions, Site {
  readonly http: Http;
}

const MAX_REFERRALS = 10;

/** Fetches a package to a path that is unused. Gives the folder in it that a server has pointed to, if any. */
export async function fetchPackage(
  source: RemoteSource,
  into: string,
  options: FetchOptions,
  referrals = 0,
): Promise<string> {
  if (options.boundary && source.url.protocol === "file:") {
    throw new OutOfBounds(
      'Its source is a path on the daemon, which no setting allows remote callers. Upload it, and begin its path with "./".',
    );
  }
  if (source.method === "git") {
    await watchingSize(into, options, (signal) => clone(source.url, into, { ...options, signal }));
    return "";
  }

  const [url, parameters] = takeOptions(source.url, ["archive", "checksum"]);
  const format = formatOf(url, parameters.get("archive"));
  const checksum = parameters.get("checksum");
  if (format) return fetchArchive(url, format, checksum, into, options).then(() => "");
  if (checksum !== undefined) throw new Error("Only an archive can have a checksum.");
  if (source.method === "file") return linkDirectory(fileURLToPath(url), into).then(() => "");

  if (referrals === MAX_REFERRALS) throw new Error(`Its source refers to another more than ${MAX_REFERRALS} times.`);
  url.search += `${url.search && "&"}terraform-get=1`;
  const answer = await options.http.get({ url, authorization: await netrcLoginFor(url, options) });
  const next = referredSource(answer, answer.header("x-terraform-get") ?? metaTagOf(answer));
  if (next.url.protocol === "file:") throw new Error(`${shown(url)} refers to a file on this machine.`);
  return cleanSubdirectory(await fetchPackage(next, into, options, referrals + 1), next.subdirectory);
}

function formatOf({ pathname }: URL, named: string | undefined): ArchiveFormat | undefined {
  if (named === undefined) return ARCHIVE_FORMATS.find((format) => pathname.endsWith(`.${format}`));
  const format = ARCHIVE_FORMATS.find((known) => known === named);
  if (!format && named !== "false") throw new Error(`Its archive must be one of ${ARCHIVE_FORMATS.join(", ")}.`);
  return format;
}

async function fetchArchive(
  url: URL,
  format: ArchiveFormat,
  checksum: string | undefined,
  into: string,
  options: FetchOptions,
): Promise<void> {
  const path = siblingOf(into);
  try {
    if (url.protocol === "file:") await copyFile(url, path);
    else await options.http.download({ url, authorization: await netrcLoginFor(url, options) }, path);
    if (checksum !== undefined) await verify(path, checksum, url);
    await unpack({ path, format, name: shown(url) }, into, options);
  } finally {
    await rm(path, { force: true });
  }
}

const ALGORITHMS_BY_LENGTH = new Map([
  [32, "md5"],
  [40, "sha1"],
  [64, "sha256"],
  [128, "sha512"],
]);

async function verify(path: string, checksum: string, url: URL): Promise<void> {
  const [, named, expected = ""] = /^(?:(\w+):)?([0-9a-f]+)$/.exec(checksum.toLowerCase()) ?? [];
  const algorithm = ALGORITHMS_BY_LENGTH.get(expected.length);
  if (!algorithm || (named ?? algorithm) !== algorithm) {
    throw new Error("Its checksum must be md5:, sha1:, sha256: or sha512:, and then that hash in hexadecimal.");
  }
  const hash = createHash(algorithm);
  for await (const chunk of createReadStream(path)) hash.update(chunk);
  const actual = hash.digest("hex");
  if (actual !== expected) throw new Error(`The checksum of ${shown(url)} is ${actual}, and not ${expected}.`);
}

async function linkDirectory(directory: string, into: string): Promise<void> {
  if ((await kindOf(directory)) !== "directory") throw new Error(`${directory} is not a directory.`);
  await symlink(directory, into);
}

function metaTagOf({ bytes }: Document): string | undefined {
  const tags = bytes.toString().match(/<meta\s[^<>]*>/gi) ?? [];
  const tag = tags.find((each) => /\sname\s*=\s*["']?terraform-get\b/i.test(each));
  return /\scontent\s*=\s*(["'])(.*?)\1/i.exec(tag ?? "")?.[2]?.replaceAll("&amp;", "&");
}
