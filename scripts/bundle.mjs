// Bundles the command, the client library and the daemon. Usage: bundle.mjs [OUTPUT_DIRECTORY]

import { createHash } from "node:crypto";
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { setFlagsFromString } from "node:v8";
import { build } from "esbuild";
import { recordedDescriptors } from "./descriptors.mjs";

const outdir = process.argv[2] ?? "dist";
const { version, dependencies } = JSON.parse(readFileSync("package.json", "utf8"));

// Every command or daemon loads these, and they load several times as fast from a bundle.
const inlined = new Set(["@bufbuild/protobuf", "@grpc/grpc-js", "pino", "unicode-segmenter"]);
// gRPC needs it only for channelz and load reports, which are off.
const neverLoaded = ["@grpc/proto-loader"];

const shared = {
  bundle: true,
  format: "esm",
  platform: "node",
  target: "node20",
  external: [...Object.keys(dependencies).filter((name) => !inlined.has(name)), ...neverLoaded],
  define: { FURROW_BUILD: JSON.stringify({ version, id: hashOfSources() }) },
  logLevel: "warning",
};

/** See src/build/program.ts. One with a `start` has a small module of the same name that runs it. */
const PROGRAMS = {
  cli: { entry: "src/cli/main.ts", start: (run) => `#!/usr/bin/env node\n${run};` },
  server: {
    entry: "src/server/index.ts",
    start: (run) => `export const { AddressInUse, ServeError, serve } = ${run};`,
  },
  worker: { entry: "src/server/worker/main.ts", start: (run) => `${run};` },
  lsp: { entry: "src/lsp/index.ts" },
};

// Only the serve command needs the daemon, and only the lsp command the language server.
const serversApart = {
  name: "servers-apart",
  setup(bundler) {
    bundler.onResolve({ filter: /\/server\/index\.js$/ }, () => ({ path: "./server.cjs", external: true }));
    bundler.onResolve({ filter: /\/lsp\/index\.js$/ }, () => ({ path: "./lsp.cjs", external: true }));
  },
};

rmSync(`${outdir}/chunks`, { recursive: true, force: true });
const { bytecodeFile } = await evaluate('export * from "./src/build/program.ts";');
await Promise.all([
  build({
    ...shared,
    outdir,
    entryPoints: { client: "src/client/index.ts" },
    splitting: true,
    chunkNames: "chunks/[name]-[hash]",
    sourcemap: "linked",
  }),
  ...Object.entries(PROGRAMS).flatMap(([name, { entry, start }]) => [
    program(name, entry),
    start && starter(name, start),
  ]),
]);
chmodSync(`${outdir}/cli.js`, 0o755);

async function program(name, entry) {
  const outfile = resolve(outdir, `chunks/${name}.cjs`);
  await build({
    ...shared,
    outfile,
    entryPoints: [entry],
    format: "cjs",
    sourcemap: "linked",
    define: { ...shared.define, "import.meta.url": "programUrl" },
    // Code that comes from bytecode cannot import.
    supported: { "dynamic-import": false },
    banner: { js: '"use strict";' },
    plugins: name === "cli" ? [serversApart, await recordedDescriptors(evaluate)] : [],
  });
  writeFileSync(`${outfile}.bytecode`, bytecodeFile(outfile, eagerly));
}

function starter(name, start) {
  const run = `runProgram(new URL("chunks/${name}.cjs", import.meta.url))`;
  const contents = `${start(run)}\nimport { runProgram } from "./src/build/program.ts";`;
  return build({ ...shared, outfile: `${outdir}/${name}.js`, stdin: { contents, resolveDir: "." } });
}

/** V8 otherwise compiles a function at its first call. Bytecode records the flags, so they are put back first. */
function eagerly(compile) {
  setFlagsFromString("--no-lazy");
  try {
    return compile();
  } finally {
    setFlagsFromString("--lazy");
  }
}

async function evaluate(contents) {
  const { outputFiles } = await build({ ...shared, stdin: { contents, resolveDir: "." }, write: false });
  return import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
}

/** Tells builds apart, so that a command replaces a daemon that another build started. */
function hashOfSources() {
  const sources = readdirSync("src", { recursive: true }).filter((name) => name.endsWith(".ts"));
  const hash = createHash("sha256");
  for (const path of ["package.json", ...sources.sort().map((name) => `src/${name}`)]) {
    hash.update(`${path}\0`).update(readFileSync(path)).update("\0");
  }
  return hash.digest("hex").slice(0, 16);
}
