import { wrapText } from "../diagnostics/index.js";
import type { Flag } from "../settings/index.js";
import { COMMON_FLAGS, type Command } from "./command.js";
import type { CommandEntry } from "./commands/table.js";

const WIDTH = 100;

type Row = readonly [term: string, meaning: string];

/** The help of the whole program, or of a group of subcommands. */
export function overview(entries: readonly CommandEntry[]): string {
  return paragraphs([
    "Usage: furrow [-chdir=DIR] COMMAND [FLAGS]",
    "Furrow plans and applies Terraform configurations, through a daemon that it starts when needed.",
    table(
      "Commands:",
      entries.map(({ name, summary }) => [name, summary]),
    ),
    table("Before the command:", [["-chdir=DIR", "Take the root module, and relative paths, from DIR"]]),
    'For the flags of a command, run "furrow help COMMAND".',
  ]);
}

export function commandHelp(name: string, command: Command): string {
  const flags = Object.entries({ ...command.flags, ...COMMON_FLAGS });
  const rows = flags.flatMap(([flagName, flag]): Row[] => (flag.help ? [[spelling(flagName, flag), flag.help]] : []));
  return paragraphs([
    ["Usage: furrow [-chdir=DIR]", name, "[FLAGS]", ...command.operands].join(" "),
    wrapText(command.description, WIDTH).join("\n"),
    table("Flags:", rows),
  ]);
}

function spelling(name: string, flag: Flag<unknown>): string {
  if (flag.placeholder !== undefined) return `-${name}=${flag.placeholder}`;
  return flag.initial === true ? `-${name}=false` : `-${name}`;
}

function table(title: string, rows: readonly Row[]): string {
  const indent = Math.max(...rows.map(([term]) => term.length)) + 4;
  const lines = rows.flatMap(([term, meaning]) =>
    wrapText(meaning, WIDTH - indent).map((line, i) => (i === 0 ? `  ${term}` : "").padEnd(indent) + line),
  );
  return [title, ...lines].join("\n");
}

function paragraphs(parts: readonly string[]): string {
  return `${parts.join("\n\n")}\n`;
}
