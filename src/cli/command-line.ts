import { type ErrorCode, FurrowError } from "../client/index.js";
import type { DiagnosticView } from "../diagnostics/index.js";
import type { Flags } from "../settings/index.js";
import { argumentsFromEnvironment } from "./arguments/environment.js";
import { type Arguments, parseArguments } from "./arguments/parse.js";
import { resolveCommand } from "./arguments/resolve.js";
import { COMMON_FLAGS, type Command } from "./command.js";
import { COMMANDS } from "./commands/table.js";
import { Context } from "./context.js";
import { CommandError, DiagnosedFailure, reasonOf, UsageError } from "./errors.js";
import { commandHelp, overview } from "./help.js";
import { JsonLog } from "./ui/json-log.js";
import { type Reporter, reportAll } from "./ui/reporter.js";
import { Terminal } from "./ui/terminal.js";
import { TextReporter } from "./ui/text-reporter.js";

/** What a shell gives for a command that it cannot find, and Terraform for none at all. */
const NO_COMMAND = 127;

const SUMMARIES = new Map<ErrorCode, string>([
  ["unavailable", "The daemon is unavailable"],
  ["permission_denied", "Permission denied"],
  ["resource_exhausted", "A limit was reached"],
]);

/** Runs one command line and returns its exit code. It never throws, and all its output is written when it returns. */
export async function runCommandLine(words: readonly string[]): Promise<number> {
  const terminal = new Terminal();
  const code = await dispatch(words, terminal).catch((thrown: unknown) => {
    if (words.includes("-no-color")) terminal.disableColor();
    const reporter = new TextReporter(terminal, {});
    reporter.report(failureView(thrown, "furrow help"));
    reporter.flush();
    return 1;
  });
  const failure = await terminal.close();
  if (!failure) return code;
  terminal.printError(`Error: The output could not be written: ${reasonOf(failure)}.\n`);
  await terminal.close();
  return 1;
}

async function dispatch(commandLine: readonly string[], terminal: Terminal): Promise<number> {
  const resolved = resolveCommand(COMMANDS, commandLine);
  if (resolved.kind === "overview") {
    terminal.print(overview(resolved.entries));
    if (resolved.asked) return 0;
    return resolved.entries === COMMANDS ? NO_COMMAND : 1;
  }

  const { name } = resolved.entry;
  const command = await resolved.entry.load();
  const words = [...argumentsFromEnvironment(name, process.env), ...resolved.words];
  const args = parseArguments<Flags>({ ...command.flags, ...COMMON_FLAGS }, words);
  if (args.flags.help || args.flags.h) {
    terminal.print(commandHelp(name, command));
    return 0;
  }

  if (args.flags["no-color"]) terminal.disableColor();
  const reporter = reporterFor(command, args, terminal);
  let context: Context | undefined;
  try {
    if (args.mistake) throw args.mistake;
    checkOperands(command, args.operands);
    const flags = args.uses.map((use) => use.name).filter((flag) => !command.reads?.includes(flag));
    context = new Context(terminal, reporter, { chdir: resolved.chdir, flags });
    return await command.run(args, context);
  } catch (thrown) {
    if (thrown instanceof DiagnosedFailure) reportAll(reporter, thrown.diagnostics);
    else reporter.report(failureView(thrown, `furrow help ${name}`));
    return 1;
  } finally {
    reporter.flush();
    await context?.close();
  }
}

function reporterFor(command: Command, { flags }: Arguments<Flags>, terminal: Terminal): Reporter {
  if (command.output === "events" && flags.json) return new JsonLog(terminal);
  return new TextReporter(terminal, { compact: flags["compact-warnings"] === true, aside: command.output === "data" });
}

function checkOperands(command: Command, operands: readonly string[]): void {
  const missing = command.operands.filter((operand) => !operand.startsWith("[")).slice(operands.length);
  if (missing.length > 0)
    throw new UsageError("Too few arguments", `This command also needs ${missing.join(" and ")}.`);
  const allowed = command.operands.length;
  if (operands.length <= allowed || command.operands.at(-1)?.includes("...")) return;
  // Not quoted: a stray word is often the second half of a secret with a space in it.
  const limit = allowed === 0 ? "only flags" : `only flags and ${command.operands.join(" ")}`;
  throw new UsageError("Too many arguments", `This command takes ${limit}. To name a root module, use -chdir=DIR.`);
}

function failureView(thrown: unknown, helpCommand: string): DiagnosticView {
  const view = (summary: string, detail: string): DiagnosticView => ({ severity: "error", summary, detail });
  if (thrown instanceof UsageError) return view(thrown.summary, `${thrown.message}\n\nFor help, run "${helpCommand}".`);
  if (thrown instanceof CommandError) return view(thrown.summary, thrown.message);
  if (thrown instanceof FurrowError && thrown.code === "unauthenticated") {
    const sources = "FURROW_TOKEN or FURROW_TOKEN_FILE, or from FURROW_TLS_CERT and FURROW_TLS_KEY";
    return view("Authentication failed", `${thrown.message}\n\nCredentials come from ${sources}.`);
  }
  if (thrown instanceof FurrowError) return view(SUMMARIES.get(thrown.code) ?? "The request failed", thrown.message);
  return view("Internal error", `This is a bug in Furrow: ${reasonOf(thrown)}`);
}
