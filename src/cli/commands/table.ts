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
    summary: "Install the modules and providers that the configuration needs",
    load: async () => (await import("./init.js")).init,
  },
  {
    name: "get",
    summary: "Fetch the modules that the configuration calls",
    load: async () => (await import("./get.js")).get,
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
    name: "refresh",
    summary: "Bring the state in line with what exists",
    load: async () => (await import("./refresh.js")).refresh,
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
    name: "why",
    summary: "Explain why a change is planned",
    load: async () => (await import("./why.js")).why,
  },
  {
    name: "output",
    summary: "Show the root module's outputs",
    load: async () => (await import("./output.js")).output,
  },
  {
    name: "graph",
    summary: "Show which resources depend on which, as DOT",
    load: async () => (await import("./graph.js")).graph,
  },
  {
    name: "providers",
    summary: "Show the providers that each module needs",
    load: async () => (await import("./providers.js")).providers,
  },
  {
    name: "providers lock",
    summary: "Add providers' hashes for any platforms to the lock file",
    load: async () => (await import("./providers-lock.js")).lock,
  },
  {
    name: "providers schema",
    summary: "Print the providers' schemas",
    load: async () => (await import("./providers.js")).schema,
  },
  {
    name: "taint",
    summary: "Mark an instance to be replaced",
    load: async () => (await import("./taint.js")).taint,
  },
  {
    name: "untaint",
    summary: "Take that mark away",
    load: async () => (await import("./taint.js")).untaint,
  },
  {
    name: "state list",
    summary: "List the objects in the state",
    load: async () => (await import("./state-list.js")).stateList,
  },
  {
    name: "state show",
    summary: "Show one object of the state",
    load: async () => (await import("./state-show.js")).stateShow,
  },
  {
    name: "state mv",
    summary: "Give objects another address",
    load: async () => (await import("./state-mv.js")).stateMv,
  },
  {
    name: "state rm",
    summary: "Forget objects, without deleting them",
    load: async () => (await import("./state-rm.js")).stateRm,
  },
  {
    name: "state replace-provider",
    summary: "Hand resources to another provider",
    load: async () => (await import("./state-replace-provider.js")).stateReplaceProvider,
  },
  {
    name: "state pull",
    summary: "Print the state as a state file",
    load: async () => (await import("./state-transfer.js")).statePull,
  },
  {
    name: "state push",
    summary: "Replace the state with a state file",
    load: async () => (await import("./state-transfer.js")).statePush,
  },
  {
    name: "force-unlock",
    summary: "Remove the lock that a dead run has left on the state",
    load: async () => (await import("./force-unlock.js")).forceUnlock,
  },
  {
    name: "stack components",
    summary: "List a stack's components",
    load: async () => (await import("./stack.js")).components,
  },
  {
    name: "stack migrate",
    summary: "Bring a root module's objects into a stack",
    load: async () => (await import("./stack.js")).migrate,
  },
  {
    name: "workspace list",
    summary: "List the workspaces",
    load: async () => (await import("./workspace.js")).list,
  },
  {
    name: "workspace show",
    summary: "Print the name of the selected workspace",
    load: async () => (await import("./workspace.js")).show,
  },
  {
    name: "workspace new",
    summary: "Create a workspace, and select it",
    load: async () => (await import("./workspace.js")).create,
  },
  {
    name: "workspace select",
    summary: "Select another workspace",
    load: async () => (await import("./workspace.js")).select,
  },
  {
    name: "workspace delete",
    summary: "Delete a workspace",
    load: async () => (await import("./workspace.js")).remove,
  },
  {
    name: "history",
    summary: "The same as history list",
    load: async () => (await import("./history.js")).list,
  },
  {
    name: "history list",
    summary: "List the versions of one of the daemon's workspaces",
    load: async () => (await import("./history.js")).list,
  },
  {
    name: "history diff",
    summary: "Tell how two versions differ",
    load: async () => (await import("./history.js")).diff,
  },
  {
    name: "history restore",
    summary: "Store an earlier version again",
    load: async () => (await import("./history.js")).restore,
  },
  {
    name: "history keep",
    summary: "Set how many versions are kept",
    load: async () => (await import("./history.js")).keep,
  },
  {
    name: "runs",
    summary: "The same as runs list",
    load: async () => (await import("./runs.js")).list,
  },
  {
    name: "runs list",
    summary: "List your recent plans and applies",
    load: async () => (await import("./runs.js")).list,
  },
  {
    name: "runs show",
    summary: "Tell what a run is, and how far it has got",
    load: async () => (await import("./runs.js")).show,
  },
  {
    name: "runs watch",
    summary: "Show a run's events, and follow it to its end",
    load: async () => (await import("./runs.js")).watch,
  },
  {
    name: "runs cancel",
    summary: "Stop a run",
    load: async () => (await import("./runs.js")).cancel,
  },
  {
    name: "version",
    summary: "Show the versions of Furrow, its language and the providers",
    load: async () => (await import("./version.js")).version,
  },
  {
    name: "lsp",
    summary: "Run a language server, for an editor",
    load: async () => (await import("./lsp.js")).lsp,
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
  {
    name: "store new-key",
    summary: "Make a key for encrypting the store",
    load: async () => (await import("./store.js")).newKey,
  },
  {
    name: "store rotate",
    summary: "Encrypt every record of the store with the first key",
    load: async () => (await import("./store.js")).rotate,
  },
  {
    name: "store backup",
    summary: "Save the store to a file",
    load: async () => (await import("./store.js")).backup,
  },
  {
    name: "store restore",
    summary: "Fill an empty store from such a file",
    load: async () => (await import("./store.js")).restore,
  },
];
