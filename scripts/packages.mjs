// Installs the working tree elsewhere as users would, and uses it there. Usage: packages.mjs [pack] [git] [global]

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";

const FORMS = {
  pack(project, source) {
    symlinkSync(resolve("node_modules"), join(source, "node_modules"));
    const tarball = run(source, "npm", "pack").trimEnd().split("\n").at(-1);
    installAndUse(project, join(source, tarball));
  },
  git(project, source) {
    installAndUse(project, `git+${pathToFileURL(source)}`);
  },
  global(project, source) {
    const prefix = join(project, "global");
    run(project, "npm", "install", "--global", "--install-links", `--prefix=${prefix}`, `git+${pathToFileURL(source)}`);
    useCommand(project, join(prefix, "bin/furrow"));
  },
};

const forms = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(FORMS);
if (!forms.every((form) => Object.hasOwn(FORMS, form))) {
  console.error(`The forms are: ${Object.keys(FORMS).join(", ")}.`);
  process.exit(1);
}

const scratch = mkdtempSync(join(tmpdir(), "furrow-packages-"));
const env = {
  // Without what `npm run` adds, which would lend this checkout's tools and settings to the install.
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(npm_|FURROW_|TF_|GIT_)/.test(name))),
  PATH: process.env.PATH.split(delimiter)
    .filter((directory) => !directory.endsWith("node_modules/.bin"))
    .join(delimiter),
  npm_config_audit: "false",
  npm_config_prefer_offline: "true",
  FURROW_HOME: join(scratch, "home"),
  FURROW_DAEMON: "off",
};

try {
  for (const form of forms) {
    const started = Date.now();
    const project = join(scratch, form, "project");
    mkdirSync(project, { recursive: true });
    cpSync("examples/hello/main.tf", join(project, "hello/main.tf"));
    FORMS[form](project, commitWorkingTree(join(scratch, form, "source")));
    console.log(`${form}: installed and applied in ${Math.round((Date.now() - started) / 1000)} s`);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}

function commitWorkingTree(directory) {
  const paths = run(".", "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const path of paths.filter(existsSync)) cpSync(path, join(directory, path));
  const settings = ["-c", "user.name=furrow", "-c", "user.email=furrow@localhost", "-c", "commit.gpgSign=false"];
  run(directory, "git", "init");
  run(directory, "git", "add", ".");
  run(directory, "git", ...settings, "commit", "--message=Working tree");
  return directory;
}

function installAndUse(project, specifier) {
  const { devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
  const compiler = ["typescript", "@types/node"].map((name) => `${name}@${devDependencies[name]}`);
  writeFileSync(join(project, "package.json"), '{ "private": true, "type": "module" }');
  run(project, "npm", "install", specifier, ...compiler);
  useCommand(project, "node_modules/.bin/furrow");

  for (const name of ["client.mjs", "orchestrator.ts", "tsconfig.json"]) {
    cpSync(join("examples", name), join(project, "examples", name));
  }
  assert.equal(run(project, "node", "examples/client.mjs"), "CREATE terraform_data.seed\nbarley\n");

  // Types that had decayed to `any` would pass the orchestrator, but not this.
  const misuse = 'import type { Client } from "furrow";\n// @ts-expect-error\n({}) as Client satisfies { plan: 1 };\n';
  writeFileSync(join(project, "examples/misuse.ts"), misuse);
  run(project, "node_modules/.bin/tsc", "-p", "examples");
  cpSync("examples/hello/main.tf", join(project, "orchestrated/main.tf"));
  assert.match(run(project, "node", "dist/examples/orchestrator.js", "orchestrated", project), /^sown = \["barley/m);
}

function useCommand(project, furrow) {
  assert.match(run(project, furrow, "-chdir=hello", "apply", "-auto-approve"), /3 added.*barley in the north field/s);
}

function run(cwd, program, ...args) {
  const { status, stdout, stderr, error } = spawnSync(program, args, { cwd, env, encoding: "utf8" });
  if (status !== 0) throw new Error(`${program} ${args.join(" ")} failed:\n${error ?? stdout + stderr}`);
  return stdout;
}
