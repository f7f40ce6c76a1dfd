// Runs a script of test/durability/ on a build of today's sources. Usage: durability.mjs crash|soak|failover [ARGUMENTS]

import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";

const [name, ...args] = process.argv.slice(2);
// Inside node_modules, so that the bundles find their dependencies.
mkdirSync("node_modules/.cache", { recursive: true });
const directory = mkdtempSync(resolve("node_modules/.cache/furrow-durability-"));
try {
  writeFileSync(join(directory, "package.json"), '{"type":"module"}');
  execFileSync(process.execPath, ["scripts/bundle.mjs", directory], { stdio: "inherit" });
  const { default: script } = await load(`test/durability/${name}.ts`);
  const { DaemonProcess } = await load("test/support/daemon-process.ts");
  const cli = join(directory, "cli.js");
  const daemon = new DaemonProcess(cli);
  try {
    await script(daemon, args, cli);
    if (daemon.client) await daemon.close();
    else rmSync(daemon.home, { recursive: true });
  } catch (thrown) {
    console.error(thrown, `\nThe daemon's home is kept: ${daemon.home}`);
    process.exitCode = 1;
    if (daemon.client) await daemon.kill();
  }
} finally {
  rmSync(directory, { recursive: true, force: true });
}

async function load(source) {
  const outfile = join(directory, `${source}.mjs`);
  // It finds the repository from its own place.
  const inPlace = {
    name: "in-place",
    setup(bundler) {
      const path = pathToFileURL("test/support/test-provider.mjs").href;
      bundler.onResolve({ filter: /test-provider\.mjs$/ }, () => ({ path, external: true }));
    },
  };
  const options = { bundle: true, packages: "external", platform: "node", format: "esm", plugins: [inPlace] };
  await build({ ...options, entryPoints: [source], outfile });
  return import(pathToFileURL(outfile).href);
}
