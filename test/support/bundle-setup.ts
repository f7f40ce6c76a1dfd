import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** Bundles today's sources for the tests that run the product: see `bundled` in daemon.ts. */
export default function setup(project) {
  const { root } = project.config;
  // Inside node_modules, so that the bundle finds its dependencies.
  const cache = join(root, "node_modules/.cache");
  mkdirSync(cache, { recursive: true });
  const directory = mkdtempSync(join(cache, "furrow-bundle-"));
  writeFileSync(join(directory, "package.json"), '{"type":"module"}');

  const build = () => {
    const { status, stderr } = spawnSync(process.execPath, ["scripts/bundle.mjs", directory], { cwd: root });
    // Only the tests that need the bundle fail without it.
    project.provide("bundle", { directory, failure: status === 0 ? undefined : String(stderr) });
  };
  build();
  project.onTestsRerun(build);
  return () => rmSync(directory, { recursive: true, force: true });
}
