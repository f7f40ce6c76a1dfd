import { didYouMean } from "../../diagnostics/index.js";
import { UsageError } from "../errors.js";
import { splitFlag } from "./parse.js";

/** What the words up to the command's own arguments ask for. */
type Resolved<Entry> =
  | { readonly kind: "command"; readonly entry: Entry; readonly chdir: string | undefined; readonly words: string[] }
  | { readonly kind: "overview"; readonly entries: readonly Entry[]; readonly asked: boolean };

const UNSUPPORTED_COMMANDS = ["test", "login", "logout", "modules", "metadata", "providers mirror"];

export function resolveCommand<Entry extends { name: string }>(
  table: readonly Entry[],
  commandLine: readonly string[],
): Resolved<Entry> {
  const words = [...commandLine];
  let chdir: string | undefined;
  let help = false;
  for (;;) {
    const flag = words[0] === "help" ? { name: "help", text: undefined } : splitFlag(words[0] ?? "");
    if (!flag) break;
    words.shift();
    if (flag.name === "help" || flag.name === "h") help = true;
    else if (flag.name === "version" || flag.name === "v") words.unshift("version");
    else if (flag.name === "chdir") chdir = directoryOf(flag.text ?? words.shift());
    else throw new UsageError("Misplaced flag", `Only -chdir goes before the command: put -${flag.name} after it.`);
  }

  const [first, second] = words;
  if (first === undefined) return { kind: "overview", entries: table, asked: help };
  const unsupported = UNSUPPORTED_COMMANDS.find((name) => name === first || name === `${first} ${second}`);
  if (unsupported)
    throw new UsageError("Unsupported command", `Terraform's command "${unsupported}" is not supported.`);
  const entry = table.find(({ name }) => name === `${first} ${second}`) ?? table.find(({ name }) => name === first);
  if (entry) {
    const rest = words.slice(entry.name.split(" ").length);
    return { kind: "command", entry, chdir, words: help ? ["-help", ...rest] : rest };
  }

  const group = table.filter(({ name }) => name.startsWith(`${first} `));
  if (group.length > 0 && (second === undefined || splitFlag(second))) {
    return { kind: "overview", entries: group, asked: help || /^--?h(elp)?$/.test(second ?? "") };
  }
  const given = group.length > 0 ? `${first} ${second}` : first;
  const names = table.map(({ name }) => name);
  throw new UsageError("Unknown command", `Furrow has no command ${JSON.stringify(given)}.${didYouMean(given, names)}`);
}

function directoryOf(text: string | undefined): string {
  if (!text) throw new UsageError("Flag without a value", "Write -chdir=DIR.");
  return text;
}
