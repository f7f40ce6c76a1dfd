import { type Client, connect, FurrowError } from "../client/index.js";
import { CommandError, reasonOf } from "./errors.js";
import { stateRef } from "./requests.js";
import type { Reporter } from "./ui/reporter.js";
import type { Terminal } from "./ui/terminal.js";

/** The fields with which a request tells the daemon where, and for whom, it works. */
export interface Scope {
  readonly configuration: { readonly ref: { readonly case: "directory"; readonly value: string } };
  readonly environment: { readonly variables: Record<string, string>; readonly workingDirectory: string };
  /** Where the state is, unless a flag says otherwise. */
  readonly state: ReturnType<typeof stateRef>;
  readonly style: { readonly color: boolean; readonly width: number };
}

/** What a command runs with. Making one enters the directory of `-chdir`, so relative paths start from there. */
export class Context {
  readonly terminal: Terminal;
  readonly reporter: Reporter;
  readonly scope: Scope;
  private client: Client | undefined;

  constructor(terminal: Terminal, reporter: Reporter, chdir: string | undefined) {
    const workingDirectory = currentDirectory();
    if (chdir !== undefined) enter(chdir);
    const variables = Object.fromEntries(Object.entries(process.env).map(([name, value = ""]) => [name, value]));
    this.terminal = terminal;
    this.reporter = reporter;
    this.scope = {
      configuration: { ref: { case: "directory", value: currentDirectory() } },
      environment: { variables, workingDirectory },
      state: stateRef(),
      style: { color: terminal.color, width: terminal.width },
    };
  }

  /** The daemon, which is started if need be. */
  async connect(): Promise<Client> {
    if (this.client) return this.client;
    this.client = await connect().catch((thrown: unknown) => {
      throw thrown instanceof FurrowError ? new CommandError("Cannot reach the daemon", thrown.message) : thrown;
    });
    await this.reporter.connected?.(this.client);
    return this.client;
  }

  async close(): Promise<void> {
    await this.client?.close();
  }
}

function currentDirectory(): string {
  try {
    return process.cwd();
  } catch (thrown) {
    throw new CommandError("No working directory", `The current directory cannot be used: ${reasonOf(thrown)}.`);
  }
}

function enter(directory: string): void {
  try {
    process.chdir(directory);
  } catch (thrown) {
    throw new CommandError("Cannot use -chdir", `Cannot enter ${directory}: ${reasonOf(thrown)}.`);
  }
}
