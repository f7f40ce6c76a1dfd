import type { ModuleRequirements } from "../../client/index.js";
import { toggle, unsupported } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import { UsageError } from "../errors.js";
import { EVERYTHING } from "../scope.js";
import { printPieces } from "../ui/pieces.js";
import { reportAll } from "../ui/reporter.js";

export const providers = defineCommand({
  description: "Shows the providers that each module needs, and those that the state needs. None need be installed.",
  operands: [],
  output: "data",
  flags: { "test-directory": unsupported("Furrow does not read test files.") },

  async run(_, context) {
    const { client, scope } = await context.open({ configuration: "modules", state: "current" });
    const { diagnostics, modules, stateProviders } = await client.getRequirements(scope);
    if (!reportAll(context.reporter, diagnostics)) return 1;
    const stored = stateProviders.flatMap((source) => [`    provider[${source}]`, ""]);
    context.terminal.printLines([
      ...["", "Providers required by configuration:", ".", ...drawn(treeOf(modules)), ""],
      ...(stored.length > 0 ? ["Providers required by state:", "", ...stored] : []),
    ]);
    return 0;
  },
});

export const schema = defineCommand({
  description: "Prints the schemas of the providers that the configuration and its state need. They must be installed.",
  operands: [],
  output: "data",
  flags: { json: toggle("Print JSON. There is no other form, so this must be given.") },

  async run({ flags }, context) {
    if (!flags.json) throw new UsageError("A flag is missing", "Schemas are printed only as JSON: add -json.");
    const { client, scope } = await context.open(EVERYTHING);
    const pieces = client.getProviderSchemas(scope);
    const code = await printPieces(context, pieces, ({ json }) => json);
    if (code === 0) context.terminal.print("\n");
    return code;
  },
});

interface Branch {
  readonly label: string;
  readonly branches: Branch[];
}

/** The root module's branches. Each module comes after its caller. */
function treeOf(modules: readonly ModuleRequirements[]): Branch[] {
  const byPath = new Map<string, Branch[]>();
  for (const { path, providers } of modules) {
    const branches: Branch[] = providers.map(({ source, constraints }) => ({
      label: `provider[${source}] ${constraints}`.trimEnd(),
      branches: [],
    }));
    const names = path.split(".");
    byPath.get(names.slice(0, -2).join("."))?.push({ label: names.slice(-2).join("."), branches });
    byPath.set(path, branches);
  }
  return byPath.get("") ?? [];
}

function drawn(branches: readonly Branch[]): string[] {
  return branches.flatMap(({ label, branches: inner }, i) => {
    // The trunk is padded with no-break spaces, as it is in Terraform's tree.
    const [fork, trunk] = i === branches.length - 1 ? ["└── ", "    "] : ["├── ", "│\u00a0\u00a0 "];
    return [fork + label, ...drawn(inner).map((line) => trunk + line)];
  });
}
