import { type Flags, toggle } from "../settings/index.js";
import type { Arguments } from "./arguments/parse.js";
import type { Context } from "./context.js";

/** What a module in commands/ exports. Its name and summary are in commands/table.ts. */
export interface Command<F extends Flags = Flags> {
  /** For its help: whole sentences. */
  readonly description: string;
  /** As the help shows them, with brackets around optional ones. Too few or too many are refused. */
  readonly operands: readonly string[];
  readonly flags: F;
  /**
   * What standard output carries. With `prose`, that includes warnings. `events` is prose which `-json` turns into
   * a line of JSON for each event, errors included. With `data`, nothing else may be mixed in.
   */
  readonly output: "prose" | "events" | "data";
  /** The flags whose files it reads itself, where those of other commands name a file for the daemon. */
  readonly reads?: readonly string[];
  /** Returns the exit code, or throws a `CommandError`. */
  run(args: Arguments<F>, context: Context): Promise<number>;
}

/** Infers the types of the flags' values. */
export function defineCommand<F extends Flags>(command: Command<F>): Command<F> {
  return command;
}

/** Every command takes these. */
export const COMMON_FLAGS = {
  "compact-warnings": toggle("Show only the summary of each warning, unless there is an error."),
  "no-color": toggle("Use no colours."),
  help: toggle("Show this help."),
  h: toggle(undefined),
};
