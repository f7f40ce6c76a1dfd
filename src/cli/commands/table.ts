import type { Command } from "../command.js";

export interface CommandEntry {
  /** One word, or two for a subcommand. */
  readonly name: string;
  readonly summary: string;
  /** Only the command that runs is loaded, since start-up is much of a small command's time. */
  load(): Promise<Command>;
}

/** In the order that the help lists them. */
export const COMMANDS: readonly CommandEntry[] = [
  {
    name: "init",
    summary: "Install the providers that the configuration needs",
    load: async () => (await import("./init.js")).init,
  },
  {
    name: "validate",
    summary: "Find mistakes in the configuration",
    load: async () => (await import("./validate.js")).validate,
  },
  {
    name: "plan",
    summary: "Show what applying the configuration would change",
    load: async () => (await import("./plan.js")).plan,
  },
  {
    name: "apply",
    summary: "Make the changes",
    load: async () => (await import("./apply.js")).apply,
  },
  {
    name: "destroy",
    summary: "Delete every object in the state",
    load: async () => (await import("./apply.js")).destroy,
  },
  {
    name: "import",
    summary: "Put an existing object in the state",
    load: async () => (await import("./import.js")).importCommand,
  },
  {
    name: "fmt",
    summary: "Rewrite files in canonical form",
    load: async () => (await import("./fmt.js")).fmt,
  },
  {
    name: "console",
    summary: "Evaluate expressions against the state or a plan",
    load: async () => (await import("./console.js")).consoleCommand,
  },
  {
    name: "show",
    summary: "Show the state, or a saved plan",
    load: async () => (await import("./show.js")).show,
  },
  {
    name: "output",
    summary: "Show the root module's outputs",
    load: async () => (await import("./output.js")).output,
  },
  {
    name: "state list",
    summary: "List the objects in the state",
    load: async () => (await import("./state-list.js")).stateList,
  },
  {
    name: "version",
    summary: "Show the versions of Furrow, its language and the providers",
    load: async () => (await import("./version.js")).version,
  },
  {
    name: "serve",
    summary: "Run a daemon in the foreground",
    load: async () => (await import("./serve.js")).serve,
  },
  {
    name: "daemon status",
    summary: "Tell what the daemon is doing",
    load: async () => (await import("./daemon.js")).status,
  },
  {
    name: "daemon stop",
    summary: "Stop the daemon, once its runs have ended",
    load: async () => (await import("./daemon.js")).stop,
  },
];
