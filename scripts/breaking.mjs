// Fails if proto/api or proto/storage breaks what the commit named in proto/RELEASED has. The rules are in buf.yaml.

import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const commit = readFileSync("proto/RELEASED", "utf8").replace(/^#.*/gm, "").trim();
const archive = spawnSync("git", ["archive", "--end-of-options", commit, "proto/api", "proto/storage"], {
  maxBuffer: Infinity,
});
if (archive.status !== 0) {
  console.error(`proto/RELEASED names "${commit}", which this clone lacks. If it is shallow: git fetch --unshallow`);
  process.exit(1);
}

const released = mkdtempSync(join(tmpdir(), "furrow-released-"));
try {
  execFileSync("tar", ["-x", "-C", released], { input: archive.stdout });
  for (const module of ["proto/api", "proto/storage"]) {
    const args = ["breaking", module, "--against", join(released, module)];
    if (spawnSync("node_modules/.bin/buf", args, { stdio: "inherit" }).status !== 0) process.exitCode = 1;
  }
} finally {
  rmSync(released, { recursive: true, force: true });
}
