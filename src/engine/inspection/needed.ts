import { type ModuleInstanceAddress, within } from "../../addresses/index.js";
import { type Expression, type Traversal, traversalsOf } from "../../hcl/index.js";
import { cached } from "../../values/index.js";
import { closure } from "../graph/digraph.js";
import type { Graph, Node } from "../graph/nodes.js";
import { outputOf, referenceOf } from "../graph/reference.js";

/** The nodes to visit before the expressions can be evaluated in a module. The rest costs nothing, and cannot fail. */
export function neededNodes(
  graph: Graph,
  { path }: Pick<ModuleInstanceAddress, "path">,
  expressions: readonly Expression[],
): Set<Node> {
  // A variable and its validation share an address, and so do a call's expansion and its completion.
  const byAddress = new Map<string, Node[]>();
  for (const node of graph.nodes) cached(byAddress, node.address, () => []).push(node);
  const at = (address: string): Node[] => byAddress.get(address) ?? [];
  const entrance = (module: string): Node[] => at(module).filter(({ kind }) => kind === "expansion");

  const targetsOf = (traversal: Traversal): Node[] => {
    const reference = referenceOf(traversal);
    switch (reference.kind) {
      case "var":
      case "local":
        return at(within(path, `${reference.kind}.${reference.name}`));
      case "resource":
        return at(within(path, reference.resource.text));
      case "module": {
        const call = within(path, `module.${reference.name}`);
        const output = at(`${call}.output.${outputOf(traversal)?.name ?? ""}`);
        return output.length > 0 ? output : at(call);
      }
      default:
        return [];
    }
  };
  return closure([...entrance(path), ...expressions.flatMap(traversalsOf).flatMap(targetsOf)], sourcesOf);
}

/** What a node's value is made from here, where no resource's arguments are evaluated. */
export function sourcesOf({ kind, dependencies }: Node): readonly Node[] {
  if (kind === "resource")
    return dependencies.filter((other) => other.kind === "expansion" || other.kind === "provider");
  if (kind === "completion")
    return dependencies.filter((other) => other.kind === "expansion" || other.kind === "output");
  return dependencies;
}
