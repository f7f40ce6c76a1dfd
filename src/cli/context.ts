import { type Client, connect, FurrowError, type HandshakeResponse } from "../client/index.js";
import { CommandError, reasonOf } from "./errors.js";
import type { Upload } from "./remote/upload.js";
import { stateRef } from "./requests.js";
import type { Needs, Scope } from "./scope.js";
import type { Reporter } from "./ui/reporter.js";
import type { Terminal } from "./ui/terminal.js";

/** A daemon that is ready to work on the command's directory. */
export interface Opened {
  readonly client: Client;
  readonly scope: Scope;
  /** Set if the daemon works on a copy, in which whatever it writes is lost. */
  readonly upload?: Upload;
}

interface Invocation {
  readonly chdir: string | undefined;
  /** The names of the flags that were given, and that are the daemon's to honour. */
  readonly flags: readonly string[];
}

/** What a command runs with. Making one enters the directory of `-chdir`, so relative paths start from there. */
export class Context {
  readonly terminal: Terminal;
  readonly reporter: Reporter;
  readonly style: Scope["style"];
  /** The command's whole environment. */
  readonly variables: Record<string, string>;
  private readonly flags: readonly string[];
  private readonly local: Scope;
  private client: Client | undefined;
  private greeting: Promise<HandshakeResponse> | undefined;
  private opening: Promise<Opened> | undefined;
  private upload: Upload | undefined;

  constructor(terminal: Terminal, reporter: Reporter, { chdir, flags }: Invocation) {
    const workingDirectory = currentDirectory();
    if (chdir !== undefined) enter(chdir);
    this.terminal = terminal;
    this.reporter = reporter;
    this.flags = flags;
    this.style = { color: terminal.color, width: terminal.width };
    this.variables = Object.fromEntries(Object.entries(process.env).map(([name, value = ""]) => [name, value]));
    this.local = {
      configuration: { ref: { case: "directory", value: currentDirectory() } },
      environment: { variables: this.variables, workingDirectory },
      state: stateRef(),
      style: this.style,
    };
  }

  /** The daemon, which is started if need be. */
  async connect(): Promise<Client> {
    if (this.client) return this.client;
    this.client = await connect().catch((thrown: unknown) => {
      throw thrown instanceof FurrowError ? new CommandError("Cannot reach the daemon", thrown.message) : thrown;
    });
    await this.reporter.connected?.(() => this.handshake());
    return this.client;
  }

  /** The same, for work on the directory. A command has one set of needs, so later calls give what the first did. */
  open(needs: Needs): Promise<Opened> {
    this.opening ??= this.prepare(needs);
    return this.opening;
  }

  /** What the daemon says of itself. It is asked once. */
  async handshake(): Promise<HandshakeResponse> {
    const client = await this.connect();
    this.greeting ??= client.handshake();
    return this.greeting;
  }

  /** True if the daemon cannot be given a path. The user's own always can, and is not asked. */
  async isRemote(): Promise<boolean> {
    return Boolean(process.env.FURROW_ADDR) && !(await this.handshake()).capabilities.includes("local-paths");
  }

  async close(): Promise<void> {
    await this.upload?.close();
    await this.client?.close();
  }

  private async prepare(needs: Needs): Promise<Opened> {
    const client = await this.connect();
    if (!(await this.isRemote())) return { client, scope: this.local };
    const { refuseLocalFlags, Upload } = await import("./remote/upload.js");
    refuseLocalFlags(this.flags);
    this.upload = new Upload(client);
    return { client, scope: await this.upload.open(needs, this.local), upload: this.upload };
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
