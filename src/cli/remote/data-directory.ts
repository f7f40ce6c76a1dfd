// An upload ends with its command, so what must outlast that is kept here, in the places that a local daemon uses.

import { resolve } from "node:path";
import { readTextIfPresent, writeWhole } from "../files.js";

export function dataPath(name = ""): string {
  return resolve(process.env.TF_DATA_DIR || ".terraform", name);
}

/** The backend's workspace that `workspace select` has chosen. */
export function selectedWorkspace(): string | undefined {
  return readTextIfPresent(dataPath("environment"))?.trim() || undefined;
}

export function selectWorkspace(name: string): void {
  writeWhole(dataPath("environment"), name);
}
