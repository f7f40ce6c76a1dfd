import { FunctionError } from "../../hcl/index.js";
import { quoteString } from "../../values/index.js";
import { ForbiddenPath, type FunctionHost } from "../host.js";
import { MAX_PATTERN_LENGTH, matchName } from "./name-pattern.js";
import { cleanPath } from "./paths.js";
import { accessing } from "./reading.js";

const SPECIAL = /[*?[{\\]/;
/** Links that lead back up make a tree all but endless. */
const MAX_DIRECTORIES = 100_000;

/** The plain files that a clean pattern matches. `**` stands for any number of directories, and links are followed. */
export function findFiles(host: FunctionHost, pattern: string): string[] {
  const search = new Search(host, pattern.split("/").filter(Boolean));
  search.from(pattern.startsWith("/") ? "/" : ".", 0);
  return search.found;
}

class Search {
  readonly found: string[] = [];
  private readonly listings = new Map<string, readonly string[]>();
  /** With more than one `**`, there are several ways to one place. */
  private readonly visited = new Set<string>();

  constructor(
    private readonly host: FunctionHost,
    private readonly segments: readonly string[],
  ) {
    if (segments.join("/").length > MAX_PATTERN_LENGTH) {
      throw new FunctionError(`With its path, it is longer than ${MAX_PATTERN_LENGTH} characters.`, 1);
    }
  }

  /** Matches the segments from `index` on, below a path that matches those before. */
  from(path: string, index: number): void {
    const segment = this.segments[index];
    const isLast = index === this.segments.length - 1;
    if (segment === undefined) {
      this.add(path);
    } else if (segment === "**") {
      this.descend(path, index, isLast);
    } else if (SPECIAL.test(segment)) {
      for (const name of this.list(path)) if (matches(segment, name)) this.from(cleanPath(path, name), index + 1);
    } else {
      const inner = cleanPath(path, segment);
      if (quietly(() => this.host.fileKind(inner)) || this.list(path).includes(segment)) this.from(inner, index + 1);
    }
  }

  private descend(directory: string, index: number, isLast: boolean): void {
    const visit = `${index} ${directory}`;
    if (this.visited.has(visit)) return;
    this.visited.add(visit);
    for (const name of this.list(directory)) {
      const path = cleanPath(directory, name);
      const kind = quietly(() => this.host.fileKind(path));
      if (kind === "directory") this.descend(path, index, isLast);
      else if (kind === "file" && isLast) this.found.push(path);
    }
    if (!isLast) this.from(directory, index + 1);
  }

  private add(path: string): void {
    const kind = accessing(path, () => this.host.fileKind(path));
    if (!kind) throw new FunctionError(`It matches ${quoteString(path)}, a link that leads nowhere.`, 1);
    if (kind === "file") this.found.push(path);
  }

  private list(directory: string): readonly string[] {
    const names = this.listings.get(directory) ?? quietly(() => this.host.listDirectory(directory)) ?? [];
    if (names.length > 0 && this.listings.set(directory, names).size > MAX_DIRECTORIES) {
      throw new FunctionError(`It leads through more than ${MAX_DIRECTORIES} directories. Do links form a loop?`, 1);
    }
    return names;
  }
}

function matches(segment: string, name: string): boolean {
  const outcome = matchName(segment, name);
  if (outcome !== "malformed") return outcome;
  const rule = 'Close each "[" and "{" before the next "/", and give each "-" in brackets both its ends.';
  throw new FunctionError(`${quoteString(segment)} is not a valid pattern. ${rule}`, 1);
}

/** As in Terraform, what cannot be looked into holds no matches. */
function quietly<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch (thrown) {
    if (thrown instanceof ForbiddenPath) throw new FunctionError(`It cannot be searched: ${thrown.message}.`, 0);
    return undefined;
  }
}
