// Compares generated sequences of plans and applies with the real `terraform`. Usage: compare.mjs [COUNT [FIRST_SEED]]

import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";

const outfile = resolve("node_modules/.cache/compare.mjs");
await build({
  entryPoints: ["test/model/against-terraform.ts"],
  outfile,
  bundle: true,
  packages: "external",
  platform: "node",
  format: "esm",
});
await import(pathToFileURL(outfile).href);
