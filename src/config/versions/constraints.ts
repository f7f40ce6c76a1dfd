import { compareVersions, parseVersion, type Version } from "./version.js";

type VersionOperator = ">" | ">=" | "=" | "~>" | "<=" | "<" | "!=";

/** One comparison, such as `>= 1.2`. A version must meet every one in a list. */
export interface VersionConstraint {
  readonly operator: VersionOperator;
  readonly version: Version;
  /** How many of the version's numbers were written. `~>` lets the last of them rise. */
  readonly precision: number;
}

/** Reads a list such as `>= 1.2, < 2.0`. Undefined if it is empty or malformed. */
export function parseVersionConstraints(text: string): VersionConstraint[] | undefined {
  const constraints = text.split(",").map(parseConstraint);
  return constraints.every((constraint) => constraint !== undefined) ? constraints : undefined;
}

function parseConstraint(written: string): VersionConstraint | undefined {
  const text = written.trim();
  const operator = (["~>", ">=", "<=", "!=", ">", "<", "="] as const).find((known) => text.startsWith(known));
  const rest = text.slice(operator?.length).trimStart();
  const version = parseVersion(rest);
  const precision = Math.min(3, rest.replace(/[-+].*/, "").split(".").length);
  return version && { operator: operator ?? "=", version, precision };
}

/** A prerelease meets constraints only if one of them asks for exactly that version. */
export function satisfies(version: Version, constraints: readonly VersionConstraint[]): boolean {
  const eligible = version.prerelease === "" || constraints.some(({ operator }) => operator === "=");
  return eligible && constraints.every((constraint) => meets(version, constraint));
}

/** For Terraform's own version and those of modules, unlike providers, `~> 1` sets no upper limit. */
export function withOpenMajor(constraints: readonly VersionConstraint[]): VersionConstraint[] {
  return constraints.map((each) =>
    each.operator === "~>" && each.precision === 1 ? { ...each, operator: ">=" } : each,
  );
}

export function newestSatisfying(
  versions: Iterable<Version>,
  constraints: readonly VersionConstraint[],
): Version | undefined {
  return [...versions]
    .filter((version) => satisfies(version, constraints))
    .sort(compareVersions)
    .at(-1);
}

function meets(version: Version, { operator, version: bound, precision }: VersionConstraint): boolean {
  const order = compareVersions(version, bound);
  switch (operator) {
    case "=":
      return order === 0;
    case "!=":
      return order !== 0;
    case ">":
      return order > 0;
    case ">=":
      return order >= 0;
    case "<":
      return order < 0;
    case "<=":
      return order <= 0;
    case "~>":
      return order >= 0 && version.major === bound.major && (precision < 3 || version.minor === bound.minor);
  }
}

/** The canonical text, which is the only one that Terraform accepts in a lock file. */
export function formatVersionConstraints(constraints: readonly VersionConstraint[]): string {
  const sorted = constraints.toSorted((a, b) => compareVersions(a.version, b.version) || rank(a) - rank(b));
  return [...new Set(sorted.map(formatConstraint))].join(", ");
}

const OPERATOR_ORDER: readonly VersionOperator[] = [">", ">=", "=", "~>", "<=", "<", "!="];

function rank({ operator, precision }: VersionConstraint): number {
  return 2 * OPERATOR_ORDER.indexOf(operator) + Number(operator === "~>" && precision < 3);
}

function formatConstraint({ operator, version, precision }: VersionConstraint): string {
  if (operator === "=") return version.text;
  const withoutPatch = operator === "~>" && precision < 3;
  return `${operator} ${withoutPatch ? version.text.replace(/^(\d+\.\d+)\.0/, "$1") : version.text}`;
}
