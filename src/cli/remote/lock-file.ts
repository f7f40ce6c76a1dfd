import { existsSync } from "node:fs";
import { readNamedFile } from "../files.js";

export const LOCK_FILE = ".terraform.lock.hcl";

/** An upload of nothing else. */
export function lockFileAlone(): Record<string, Uint8Array> {
  return existsSync(LOCK_FILE) ? { [LOCK_FILE]: readNamedFile("lock file", LOCK_FILE) } : {};
}
