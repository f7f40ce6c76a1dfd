// Bundles the command, the client library and the run worker. Usage: bundle.mjs [OUTPUT_DIRECTORY]

import { chmodSync, readFileSync, rmSync } from "node:fs";
import { build } from "esbuild";

const outdir = process.argv[2] ?? "dist";
const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));

// Every command loads these, and they load twice as fast from a bundle.
const inlined = new Set(["@bufbuild/protobuf"]);

rmSync(`${outdir}/chunks`, { recursive: true, force: true });
await build({
  entryPoints: { cli: "src/cli/main.ts", client: "src/client/index.ts", worker: "src/server/worker/main.ts" },
  outdir,
  chunkNames: "chunks/[name]-[hash]",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  sourcemap: "linked",
  external: Object.keys(dependencies).filter((name) => !inlined.has(name)),
  logLevel: "warning",
});
chmodSync(`${outdir}/cli.js`, 0o755);
