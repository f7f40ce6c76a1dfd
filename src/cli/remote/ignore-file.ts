import { join } from "node:path";
import { CommandError } from "../errors.js";
import { readTextIfPresent } from "../files.js";

interface Rule {
  /** Matches the path of what it names, or of anything beneath that. A directory's path ends in a slash. */
  readonly pattern: RegExp;
  readonly keeps: boolean;
}

/** A directory's `.terraformignore`. Of the rules that match a path or a directory above it, the last decides. */
export class IgnoreFile {
  private readonly rules: readonly Rule[];

  constructor(directory: string) {
    const path = join(directory, ".terraformignore");
    const lines = (readTextIfPresent(path) ?? "").split(/\r\n?|\n/).map((line) => line.trim());
    this.rules = lines.flatMap((line, index) => {
      try {
        return line === "" || line.startsWith("#") ? [] : ruleOf(line);
      } catch {
        throw new CommandError("Cannot read .terraformignore", `Line ${index + 1} of ${path} is no valid pattern.`);
      }
    });
  }

  /** `path` starts from that directory. A directory is still entered if a later rule may keep something in it. */
  excludes(path: string, isDirectory: boolean): boolean {
    const subject = (isDirectory ? `${path}/` : path).normalize();
    const last = this.rules.findLastIndex(({ pattern }) => pattern.test(subject));
    if (last < 0 || this.rules[last]?.keeps) return false;
    return !isDirectory || !this.rules.slice(last).some(({ keeps }) => keeps);
  }
}

const WILDCARDS = new Map([
  ["**/", "(.*/)?"],
  ["**", ".*"],
  ["*", "[^/]*"],
  ["?", "[^/]"],
]);

function ruleOf(line: string): Rule {
  const [, negation, anchor, glob = ""] = /^(!?)(\.?\/)?(.*)$/s.exec(line.normalize()) ?? [];
  const body = glob.replace(/\*{3,}/g, "**").replace(/\*\*\/?|\[[^\]]+\]|\\.|\W/gsu, (part) => {
    if (part.length > 1 && part.startsWith("[")) return part.replace(/^\[!/, "[^");
    return WILDCARDS.get(part) ?? part.replace(/^\\(?=.)/s, "").replace(/[$()*+.?[\\\]^{|}]/, "\\$&");
  });
  const pattern = new RegExp(`${anchor ? "^" : "(^|/)"}${body}${glob.endsWith("/") ? "" : "(/|$)"}`, "s");
  return { pattern, keeps: negation === "!" };
}
