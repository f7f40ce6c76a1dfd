import type { ModulePath, ResourceName } from "../../addresses/index.js";

export interface DotNode {
  readonly module: ModulePath;
  readonly name: ResourceName;
  readonly address: string;
  readonly dependencies: readonly string[];
}

/** A graph of resources in Graphviz's language, with a cluster for each module. The nodes of a module are adjacent. */
export function renderDot(nodes: readonly DotNode[]): string {
  // Addresses of blocks hold nothing that needs escaping.
  let text = 'digraph G {\n  rankdir = "RL";\n  node [shape = rect, fontname = "sans-serif"];\n';
  for (const [i, { module, name, address }] of nodes.entries()) {
    const clustered = module !== "";
    if (clustered && module !== nodes[i - 1]?.module) {
      text += `  subgraph "cluster_${module}" {\n    label = "${module}"\n    fontname = "sans-serif"\n`;
    }
    text += `${clustered ? "    " : "  "}"${address}" [label="${name.text}"];\n`;
    if (clustered && module !== nodes[i + 1]?.module) text += "  }\n";
  }
  for (const { address, dependencies } of nodes) {
    for (const dependency of dependencies) text += `  "${address}" -> "${dependency}";\n`;
  }
  return `${text}}\n`;
}
