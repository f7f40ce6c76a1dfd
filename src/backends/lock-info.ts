import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { hostname, userInfo } from "node:os";
import { LANGUAGE_VERSION } from "../config/index.js";
import { harmlessLine } from "../diagnostics/index.js";

const FIELDS = ["ID", "Operation", "Info", "Who", "Version", "Created", "Path"] as const;

/** How Terraform and Furrow tell each other who has a state's lock. */
export type LockInfo = Readonly<Record<(typeof FIELDS)[number], string>>;

export function lockInfo(id: string, statePath: string): LockInfo {
  return {
    ID: id,
    Operation: "OperationTypeApply",
    Info: "Furrow",
    Who: localUser(),
    Version: LANGUAGE_VERSION,
    Created: new Date().toISOString(),
    Path: statePath,
  };
}

/** Gives as much as can be read. */
export function parseLockInfo(text: string): Partial<LockInfo> {
  try {
    const fields: Record<string, unknown> = JSON.parse(text);
    const present = FIELDS.filter((name) => typeof fields[name] === "string" && fields[name] !== "");
    return Object.fromEntries(present.map((name) => [name, fields[name]]));
  } catch {
    return {};
  }
}

export function describeHolder({ ID, Who, Created, Info = "" }: Partial<LockInfo>): string {
  if (!ID || !Who || !Created) return "another run";
  const run = /^Furrow run (\S+)$/.exec(Info)?.[1] ?? ID;
  return harmlessLine(`run ${run}, which ${Who} started at ${Created}`);
}

/** The file beside a local state. It locks nothing itself. */
export function writeLockInfo(path: string, runId: string, statePath: string): void {
  rmSync(path, { force: true });
  writeFileSync(path, JSON.stringify(lockInfo(runId, statePath)), { flag: "wx" });
}

export function describeLockHolder(path: string): string {
  try {
    return describeHolder(parseLockInfo(readFileSync(path, "utf8")));
  } catch {
    // The holder need not have written one.
    return describeHolder({});
  }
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
