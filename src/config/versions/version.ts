import { compareText } from "../../values/index.js";

/** The Terraform release whose language Furrow implements. `required_version` is checked against it. */
export const LANGUAGE_VERSION = "1.11.4";

/** A semantic version. */
export interface Version {
  readonly major: number;
  readonly minor: number;
  readonly patch: number;
  /** What follows `-`, or the empty string. */
  readonly prerelease: string;
  /** What follows `+`, or the empty string. It plays no part in ordering. */
  readonly build: string;
  /** Canonical, with all three numbers. */
  readonly text: string;
}

const VERSION = /^v?(\d{1,15})(?:\.(\d{1,15})(?:\.(\d{1,15})(?:\.0)*)?)?(?:-([\dA-Za-z.-]+))?(?:\+([\dA-Za-z.-]+))?$/;

/** Numbers that are left out are zero, and a leading `v` is allowed. */
export function parseVersion(text: string): Version | undefined {
  const match = VERSION.exec(text);
  if (!match) return undefined;
  const [, , , , prerelease = "", build = ""] = match;
  const [major, minor, patch] = [Number(match[1]), Number(match[2] ?? 0), Number(match[3] ?? 0)];
  const suffix = (prerelease && `-${prerelease}`) + (build && `+${build}`);
  return { major, minor, patch, prerelease, build, text: `${major}.${minor}.${patch}${suffix}` };
}

export function compareVersions(a: Version, b: Version): number {
  return a.major - b.major || a.minor - b.minor || a.patch - b.patch || comparePrereleases(a.prerelease, b.prerelease);
}

function comparePrereleases(a: string, b: string): number {
  if (a === "" || b === "") return Number(a === "") - Number(b === "");
  const [left, right] = [a.split("."), b.split(".")];
  for (const [i, part] of left.entries()) {
    const other = right[i];
    const order = other === undefined ? 1 : compareIdentifiers(part, other);
    if (order !== 0) return order;
  }
  return left.length - right.length;
}

/** Numbers by value, and before any word. */
function compareIdentifiers(a: string, b: string): number {
  const [aIsNumber, bIsNumber] = [/^\d+$/.test(a), /^\d+$/.test(b)];
  if (aIsNumber && bIsNumber) return Number(a) - Number(b);
  return Number(bIsNumber) - Number(aIsNumber) || compareText(a, b);
}
