import { isMapping, isSequence, type Path, type PathStep, quoteString, type Value } from "../../values/index.js";
import type { BlockSchema } from "../block-schema.js";
import { sensitivePaths, writeOnlyPaths } from "../secrets.js";

/** A way in which a provider broke its contract. Neither field gives a secret away. */
export interface Problem {
  readonly path: Path;
  /** A phrase about the value at that path, without a full stop. */
  readonly message: string;
}

/** Writes a value for a message, unless it may hold a secret. */
export type Show = (value: Value) => string;

/** Collects problems, and is the one place that decides what they may show. */
export class Findings {
  readonly problems: Problem[] = [];
  readonly #findSecrets: () => readonly Path[];
  #secrets: readonly Path[] | undefined;

  /** Secrets are looked for only once there is a problem. */
  constructor(findSecrets: () => readonly Path[]) {
    this.#findSecrets = findSecrets;
  }

  static about(block: BlockSchema, values: readonly Value[], hidden: readonly Path[]): Findings {
    return new Findings(() =>
      values.flatMap((value) => [sensitivePaths(block, value), writeOnlyPaths(block, value)].flat()).concat(hidden),
    );
  }

  add(path: Path, describe: (show: Show) => string): void {
    this.#secrets ??= this.#findSecrets();
    const related = this.#secrets.filter((secret) => overlap(secret, path));
    const depth = related.reduce((least, secret) => Math.min(least, secret.length), Number.POSITIVE_INFINITY);
    if (depth > path.length) {
      this.problems.push({ path, message: describe(related.length > 0 ? conceal : abbreviate) });
      return;
    }
    // Even the keys and the length of a secret are secret.
    const last = this.problems.at(-1);
    if (last?.message === WITHHELD && overlap(last.path, path)) return;
    this.problems.push({ path: path.slice(0, depth), message: WITHHELD });
  }
}

const WITHHELD = "the values disagree, and are not shown because they are sensitive";
const LONGEST_SHOWN = 200;

/** Whether one path leads to or through the other. */
function overlap(a: Path, b: Path): boolean {
  return a.every((step, i) => b[i] === undefined || keyOf(step) === keyOf(b[i]));
}

/** The same place is an attribute in an object, and an index once that has been converted to a map. */
function keyOf(step: PathStep): string {
  if (step.kind === "attribute") return step.name;
  return step.key.kind === "string" ? step.key.value : write(step.key);
}

function conceal(value: Value): string {
  return value.kind === "null" || value.kind === "unknown" ? value.kind : "a value with sensitive parts";
}

function abbreviate(value: Value): string {
  const text = write(value);
  return text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN).replace(/[\ud800-\udbff]$/, "")}...` : text;
}

function write(value: Value): string {
  if (value.marks) return "(sensitive)";
  if (isSequence(value)) return `[${value.elements.map(write).join(", ")}]`;
  if (isMapping(value)) {
    return `{${[...value.entries].map(([key, held]) => `${quoteString(key)} = ${write(held)}`).join(", ")}}`;
  }
  if (value.kind === "string") return quoteString(value.value);
  return value.kind === "number" || value.kind === "bool" ? value.value.toString() : value.kind;
}
