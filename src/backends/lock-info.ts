import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { hostname, userInfo } from "node:os";
import { LANGUAGE_VERSION } from "../config/index.js";

/** The file in which Terraform and Furrow tell each other who has a state's lock. It locks nothing itself. */
export function writeLockInfo(path: string, runId: string, statePath: string): void {
  const info = {
    ID: runId,
    Operation: "OperationTypeApply",
    Info: "Furrow",
    Who: localUser(),
    Version: LANGUAGE_VERSION,
    Created: new Date().toISOString(),
    Path: statePath,
  };
  rmSync(path, { force: true });
  writeFileSync(path, JSON.stringify(info), { flag: "wx" });
}

export function describeLockHolder(path: string): string {
  try {
    const { ID, Who, Created }: Record<string, unknown> = JSON.parse(readFileSync(path, "utf8"));
    if (ID && Who && Created) return `run ${ID}, which ${Who} started at ${Created}`;
  } catch {
    // The holder need not have written one.
  }
  return "another run";
}

export function localUser(): string {
  return `${userName()}@${hostname()}`;
}

function userName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container's user often has no name.
    return String(process.getuid?.() ?? "");
  }
}
