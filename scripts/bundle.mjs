// Bundles the command, the client library and the daemon. Usage: bundle.mjs [OUTPUT_DIRECTORY]

import { createHash } from "node:crypto";
import { chmodSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { build } from "esbuild";

const outdir = process.argv[2] ?? "dist";
const { version, dependencies } = JSON.parse(readFileSync("package.json", "utf8"));

// Every command loads these, and they load twice as fast from a bundle.
const inlined = new Set(["@bufbuild/protobuf"]);

const shared = {
  outdir,
  chunkNames: "chunks/[name]-[hash]",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  sourcemap: "linked",
  external: Object.keys(dependencies).filter((name) => !inlined.has(name)),
  define: { FURROW_BUILD: JSON.stringify({ version, id: hashOfSources() }) },
  logLevel: "warning",
};

// Built with the daemon, the command would share chunks with it, and load much of the engine to print a diagnostic.
const daemonApart = {
  name: "daemon-apart",
  setup(bundler) {
    // Only the serve command imports it, and that is a chunk.
    bundler.onResolve({ filter: /\/server\/index\.js$/ }, () => ({ path: "../server.js", external: true }));
  },
};

rmSync(`${outdir}/chunks`, { recursive: true, force: true });
await Promise.all([
  build({ ...shared, entryPoints: { cli: "src/cli/main.ts" }, plugins: [daemonApart] }),
  build({ ...shared, entryPoints: { client: "src/client/index.ts" } }),
  build({ ...shared, entryPoints: { server: "src/server/index.ts", worker: "src/server/worker/main.ts" } }),
]);
chmodSync(`${outdir}/cli.js`, 0o755);

/** Tells builds apart, so that a command replaces a daemon that another build started. */
function hashOfSources() {
  const sources = readdirSync("src", { recursive: true }).filter((name) => name.endsWith(".ts"));
  const hash = createHash("sha256");
  for (const path of ["package.json", ...sources.sort().map((name) => `src/${name}`)]) {
    hash.update(`${path}\0`).update(readFileSync(path)).update("\0");
  }
  return hash.digest("hex").slice(0, 16);
}
