import { execFile } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { crc32, deflateRawSync } from "node:zlib";
import { Header } from "tar";
import { loadConfiguration } from "../../src/config/index.js";
import { createLocator, FileHashes, installModules, installProviders, lockProviders } from "../../src/install/index.js";
import { Files } from "../../src/server/worker/files.js";
import { scratchDirectory } from "../support/scratch-directory.js";
import { PLATFORM } from "../support/test-provider.mjs";

export const SOURCE = "example.test/acme/thing";
export const LOCK = ".terraform.lock.hcl";

/** The files of unpacked packages, each of whose executables holds its version. */
export function unpacked(mirror, versions, source = SOURCE) {
  const executable = `terraform-provider-${source.split("/")[2]}`.toLowerCase();
  return Object.fromEntries(
    versions.map((version) => [`${mirror}/${source}/${version}/${PLATFORM}/${executable}`, `${version}\n`]),
  );
}

export const zipPath = (version) => `mirror/${SOURCE}/terraform-provider-thing_${version}_${PLATFORM}.zip`;

export const MIRROR_CONFIG = {
  "home/.terraformrc": 'provider_installation { filesystem_mirror { path = "mirror" } }\n',
};

/** With no proxy that can be used, a request for anything but loopback fails before it is sent. */
export const NO_NETWORK = { HTTPS_PROXY: "none://nowhere", HTTP_PROXY: "none://nowhere" };

export const withoutComments = (text) => text.replace(/^#.*\n/gm, "");

/** A root module with these files. Its home directory is `home/`. */
export function project(files, extraEnvironment = {}, { source = SOURCE, cache } = {}) {
  const directory = scratchDirectory(files);
  const environment = {
    PATH: process.env.PATH,
    HOME: join(directory, "home"),
    XDG_DATA_DIRS: join(directory, "share"),
    ...NO_NETWORK,
    ...extraEnvironment,
  };
  const cacheDirectory = cache ?? join(directory, "cache");
  const needing = (constraints) => ({
    directory,
    environment,
    requirements: constraints instanceof Map ? constraints : new Map([[source, constraints]]),
    hashes: new FileHashes(cacheDirectory),
    cacheDirectory,
  });
  const load = (visit, diagnostics) => loadConfiguration(new Files(directory), diagnostics, { visit });
  return {
    directory,
    environment,
    read: (name) => (existsSync(join(directory, name)) ? readFileSync(join(directory, name), "utf8") : undefined),
    locate: (constraints = []) => createLocator(needing(constraints))(source),
    init: (constraints = [], options = {}) =>
      followed((emit) => installProviders(needing(constraints), { ...options, emit })),
    lock: (options, constraints = []) => followed((emit) => lockProviders(needing(constraints), { ...options, emit })),
    /** Fetches the modules, and then loads them as a run would. */
    get: (options = {}) =>
      followed(async (emit) => {
        const diagnostics = await installModules(needing([]), { ...options, load, emit });
        if (diagnostics.length === 0) load(undefined, diagnostics);
        return { diagnostics: diagnostics.map(({ range, ...rest }) => rest) };
      }),
    /** It does not block, so that the test's own servers can answer. Rejects if it fails. */
    async terraform(...args) {
      const env = { ...environment, CHECKPOINT_DISABLE: "1" };
      return (await promisify(execFile)("terraform", args, { cwd: directory, env })).stdout;
    },
  };
}

async function followed(work) {
  const details = [];
  const result = await work((event) => details.push(event));
  const errors = result.diagnostics.filter(({ severity }) => severity === "error").map(({ detail }) => detail);
  return {
    ...result,
    details,
    events: details.map(({ kind }) => kind),
    errors,
    version: result.providers?.[0]?.version,
  };
}

/** An archive with no file modes. */
export function zip(files, checksum = crc32) {
  const [locals, directory] = [[], []];
  const numbers = (size, ...values) =>
    Buffer.concat(values.map((value) => Buffer.from(Uint32Array.of(value).buffer, 0, size)));
  let offset = 0;
  for (const [text, content] of Object.entries(files)) {
    const [name, data] = [Buffer.from(text), deflateRawSync(content)];
    const common = [
      numbers(2, 20, 0, 8, 0, 33),
      numbers(4, checksum(content), data.length, content.length),
      numbers(2, name.length, 0),
    ];
    locals.push(Buffer.concat([numbers(4, 0x04034b50), ...common, name, data]));
    directory.push(
      Buffer.concat([
        numbers(4, 0x02014b50),
        numbers(2, 20),
        ...common,
        numbers(2, 0, 0, 0),
        numbers(4, 0, offset),
        name,
      ]),
    );
    offset += locals.at(-1).length;
  }
  const listing = Buffer.concat(directory);
  const end = [
    numbers(4, 0x06054b50),
    numbers(2, 0, 0, locals.length, locals.length),
    numbers(4, listing.length, offset),
    numbers(2, 0),
  ];
  return Buffer.concat([...locals, listing, ...end]);
}

/** Each entry is a file's content, or the fields of a header. */
export function tar(entries) {
  const blocks = Object.entries(entries).flatMap(([path, entry]) => {
    const content = Buffer.from(typeof entry === "string" ? entry : "");
    const header = new Header({ path, mode: 0o644, size: content.length, type: "File", ...(entry.type && entry) });
    header.encode();
    return [header.block, content, Buffer.alloc(-content.length & 511)];
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}
