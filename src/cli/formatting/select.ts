import { readdirSync, statSync } from "node:fs";
import { join, relative } from "node:path";
import { CommandError, reasonOf } from "../errors.js";

const EXTENSIONS = [".tf", ".tofu", ".tfvars", ".tftest.hcl", ".tfmock.hcl", ".tfcomponent.hcl", ".tfstack.hcl"];

/** Hidden files, and what editors leave behind. */
const IGNORED = /^\.|~$|^#.*#$/s;

/** The files that the targets name, relative to the working directory, with the mistakes in their place. */
export function* selectFiles(targets: readonly string[], recursive: boolean): Iterable<string | CommandError> {
  for (const target of targets) {
    const path = relative(".", target) || ".";
    let isDirectory: boolean;
    try {
      isDirectory = statSync(path).isDirectory();
    } catch (thrown) {
      // As in Terraform, the targets after one that is not there are left alone.
      return yield new CommandError("Cannot find the target", `Cannot format ${path}: ${reasonOf(thrown)}.`);
    }
    if (isDirectory) yield* filesIn(path, recursive);
    else if (isNative(path)) yield path;
    else yield new CommandError("Cannot format this kind of file", `${path} does not end in ${EXTENSIONS.join(", ")}.`);
  }
}

/** A link to a directory is not followed. */
function* filesIn(directory: string, recursive: boolean): Iterable<string | CommandError> {
  try {
    const entries = readdirSync(directory, { withFileTypes: true }).filter(({ name }) => !IGNORED.test(name));
    for (const entry of entries.sort((a, b) => Buffer.compare(Buffer.from(a.name), Buffer.from(b.name)))) {
      const path = join(directory, entry.name);
      if (!entry.isDirectory()) yield* isNative(path) ? [path] : [];
      else if (recursive) yield* filesIn(path, recursive);
    }
  } catch (thrown) {
    yield new CommandError("Cannot read the directory", `Cannot read ${directory}: ${reasonOf(thrown)}.`);
  }
}

function isNative(path: string): boolean {
  return EXTENSIONS.some((extension) => path.endsWith(extension));
}
