import { type ComponentAddress, compareModules } from "../addresses/index.js";
import type { StackCall } from "../config/index.js";
import { type Diagnostic, type Diagnostics, error } from "../diagnostics/index.js";
import { type EngineContext, Run } from "../engine/index.js";
import type { State } from "../state/index.js";
import { cached, compareText } from "../values/index.js";
import { sharesOf } from "./components/translation.js";
import { buildGraph } from "./walk/graph.js";
import { isBeingRemoved } from "./walk/nodes.js";

/** A component, whatever its instances. */
export interface ListedComponent {
  /** Without keys, such as `stack.eu.component.app`. */
  readonly address: string;
  /** Whether a component block has it, only a `removed` block, or only the state. */
  readonly status: "declared" | "removed" | "undeclared";
  /** The block that says so. */
  readonly call: StackCall | undefined;
  /** Every component that a declared one reaches, sorted. */
  readonly dependencies: readonly string[];
  /** Those that the state has. */
  readonly instances: readonly ComponentAddress[];
}

export interface ComponentList {
  /** In order of address. Undefined after an error. */
  readonly components: readonly ListedComponent[] | undefined;
  readonly diagnostics: readonly Diagnostic[];
}

type Entry = ListedComponent & { readonly instances: ComponentAddress[] };

/** The components of a stack and of all that it embeds. It needs schemas, and evaluates nothing. */
export async function listComponents(context: EngineContext, state: State): Promise<ComponentList> {
  let components: ListedComponent[] | undefined;
  const diagnostics: Diagnostics = [];
  const run = new Run(context, (event) => {
    if (event.kind === "diagnostic") diagnostics.push(event.diagnostic);
  });
  await run.perform(async () => {
    if (!context.configuration.stack)
      throw run.reporter.halt(error("Not a stack", "The directory has no .tfcomponent.hcl file."));
    run.checkKindOf(state);
    await run.loadSchemas();
    const problems: Diagnostics = [];
    const graph = buildGraph(context.configuration, run.schemas, problems);
    run.reporter.check(problems);

    const listed = new Map<string, Entry>();
    for (const node of graph.nodes) {
      if (node.kind !== "component" && node.kind !== "removal") continue;
      const { address, call } = node;
      if (node.kind === "component" && !isBeingRemoved(node.owner))
        listed.set(address, { address, status: "declared", call, dependencies: graph.upstreamOf(node), instances: [] });
      else
        cached(listed, address, (): Entry => ({ address, status: "removed", call, dependencies: [], instances: [] }));
    }
    for (const instance of Array.from(sharesOf(state).values(), ({ record }) => record.address).sort(compareModules)) {
      const address = instance.path;
      cached(
        listed,
        address,
        (): Entry => ({ address, status: "undeclared", call: undefined, dependencies: [], instances: [] }),
      ).instances.push(instance);
    }
    components = [...listed.values()].sort((a, b) => compareText(a.address, b.address));
  });
  return { components, diagnostics };
}
