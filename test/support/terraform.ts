import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** Runs the real `terraform` with nothing of this machine's settings but its PATH. */
export function terraform(directory, args, environment = {}) {
  const env = {
    PATH: process.env.PATH,
    HOME: directory,
    CHECKPOINT_DISABLE: "1",
    TF_IN_AUTOMATION: "1",
    ...environment,
  };
  const { status, stdout, stderr } = spawnSync("terraform", args, { cwd: directory, env, encoding: "utf8" });
  return { status, stdout, stderr };
}

export const hasTerraform = (process.env.PATH ?? "")
  .split(delimiter)
  .some((folder) => existsSync(join(folder, "terraform")));
