import { type Component, ComponentStatus } from "../../client/index.js";
import { toggle } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import { EDIT_FLAGS, runEdit } from "../editing.js";
import { UsageError } from "../errors.js";
import { readNamedFile } from "../files.js";
import { stateRef } from "../requests.js";
import { EVERYTHING } from "../scope.js";
import { jsonText } from "../ui/json-text.js";
import { reportAll } from "../ui/reporter.js";

export const components = defineCommand({
  description: "Lists a stack's components, with what each depends on and its instances in the state.",
  operands: [],
  output: "data",
  flags: { json: toggle("Print a JSON array.") },

  async run({ flags }, context) {
    const { client, scope } = await context.open(EVERYTHING);
    const all: Component[] = [];
    for await (const piece of client.listComponents({ ...scope, state: stateRef() })) {
      if (!reportAll(context.reporter, piece.diagnostics)) return 1;
      for (const component of piece.components) all.push(component);
    }
    if (flags.json) context.terminal.print(jsonText(all.map(componentJson)));
    else context.terminal.printLines(all.flatMap(componentLines));
    return 0;
  },
});

export const migrate = defineCommand({
  description:
    "Copies the objects of a root module's state FILE into this stack's state. Each FROM is a module, a resource or an " +
    'instance, or "." for the root module, and each TO begins with a component. No real object is touched, nor is FILE.',
  operands: ["FILE", "FROM", "TO", "[FROM TO...]"],
  output: "prose",
  flags: { "dry-run": toggle("Only tell what would be copied."), ...EDIT_FLAGS },

  async run({ flags, operands: [file = "", ...addresses] }, context) {
    if (addresses.length % 2 !== 0) throw new UsageError("An address is missing", "Each FROM needs a TO after it.");
    const mappings = addresses.flatMap((from, i) =>
      i % 2 === 0 ? { from: from === "." ? "" : from, to: addresses[i + 1] } : [],
    );
    const dryRun = flags["dry-run"];
    const edit = { case: "migrate", value: { tfstate: readNamedFile("state", file), mappings } } as const;
    const result = await runEdit(context, flags, { state: stateRef(), edit, dryRun });
    if (!result) return 1;
    const verb = dryRun ? "Would copy" : "Copied";
    context.terminal.printLines(result.edited.map(({ address, movedTo }) => `${verb} ${address} to ${movedTo}`));
    return 0;
  },
});

function statusOf({ status }: Component): string {
  return ComponentStatus[status]?.toLowerCase() ?? "unspecified";
}

function componentJson(component: Component): object {
  const { address, directory, repeated, dependencies, instances } = component;
  return { address, status: statusOf(component), directory, repeated, dependencies, instances };
}

function componentLines(component: Component): string[] {
  const { address, status, directory, repeated, dependencies, instances } = component;
  const notes = [directory, repeated && "for_each", status !== ComponentStatus.DECLARED && statusOf(component)];
  return [
    `${address} (${notes.filter(Boolean).join(", ")})`,
    ...dependencies.map((other) => `  depends on ${other}`),
    ...instances.map((instance) => `  stored as ${instance}`),
  ];
}
