import type { Configuration, StackCall } from "../../config/index.js";
import { type Diagnostics, error } from "../../diagnostics/index.js";
import { inOrder } from "../../engine/index.js";
import { type Expression, type Traversal, traversalsOf } from "../../hcl/index.js";
import { bodyTraversals, type ProviderSchemas } from "../../schema/index.js";
import { compareText } from "../../values/index.js";
import { declareStacks, isRemoval, type Node, type NodeOf, type StackNodes } from "./nodes.js";
import { targetOf } from "./references.js";

/** The blocks of a stack and of all that it embeds. */
export interface StackGraph {
  readonly root: StackNodes;
  /** Each node comes after its dependencies. */
  readonly nodes: readonly Node[];
  /** The address of every component block that a node reaches, sorted. */
  upstreamOf(node: Node): readonly string[];
}

/** Reports each bad reference and each cycle. The result has no cycle even then. */
export function buildGraph(root: Configuration, schemas: ProviderSchemas, diagnostics: Diagnostics): StackGraph {
  const stacks = declareStacks(root);
  const declared = stacks.flatMap(({ members }) => members);
  for (const node of declared) {
    const edges = new Set([node.owner.entrance ?? [], edgesOf(node, schemas, diagnostics)].flat());
    if (edges.delete(node)) {
      const detail = `${node.address} needs its own value, which does not exist until it has been worked out.`;
      diagnostics.push(error("Block refers to itself", detail, node.range));
    }
    node.dependencies = [...edges];
  }
  const nodes = inOrder(declared, diagnostics);
  const upstream = new Map<Node, readonly string[]>();
  for (const node of nodes) {
    const reached = node.dependencies.flatMap((other) => [
      ...(upstream.get(other) ?? []),
      ...(other.kind === "component" ? [other.address] : []),
    ]);
    upstream.set(node, [...new Set(reached)].sort(compareText));
  }
  return { root: stacks[0], nodes, upstreamOf: (node) => upstream.get(node) ?? [] };
}

function edgesOf(node: Node, schemas: ProviderSchemas, diagnostics: Diagnostics): Node[] {
  const targets = (traversals: readonly Traversal[], repeated = false): Node[] =>
    traversals.flatMap((traversal) => targetOf(traversal, node.owner, repeated, diagnostics) ?? []);
  switch (node.kind) {
    case "variable":
      return [];
    case "validation": {
      const rules = node.variable.validations.flatMap(({ condition, message }) => [condition, message]);
      return [node, ...targets(inAll(rules))].flatMap((other) =>
        other.kind === "validation" ? unvalidated(other) : other,
      );
    }
    case "local":
      return targets(traversalsOf(node.local.expression));
    case "output":
      return targets(traversalsOf(node.output.expression));
    case "provider": {
      const { body, source, repetition } = node.provider;
      const schema = schemas.get(source)?.config;
      const inside = body && schema ? bodyTraversals(body, schema) : [];
      return [...targets(inAll([repetition?.expression])), ...targets(inside, repetition !== undefined)];
    }
    case "completion":
      return [node.expansion, ...node.expansion.inner.members];
    default: {
      const { repetition, dependsOn } = node.call;
      const explicit = dependsOn.filter((entry) => isWholeBlock(entry, diagnostics));
      return [
        ...targets([...inAll([repetition?.expression]), ...explicit]),
        ...targets(inAll(argumentsOf(node.call)), repetition !== undefined),
      ];
    }
  }
}

function unvalidated({ owner, variable }: NodeOf<"validation">): Node[] {
  return owner.members.filter((node) => node.kind === "variable" && node.variable === variable);
}

function argumentsOf(call: StackCall): (Expression | undefined)[] {
  const keys = isRemoval(call) ? call.from.map(({ key }) => key) : [];
  return [call.inputs, ...keys, ...Array.from(call.passed.values(), ({ expression }) => expression)];
}

function isWholeBlock({ root, steps, range }: Traversal, diagnostics: Diagnostics): boolean {
  if ((root === "component" || root === "stack") && steps.length <= (steps[1]?.kind === "index" ? 2 : 1)) return true;
  const detail = "An entry of depends_on names a whole component or embedded stack, as in component.network.";
  diagnostics.push(error("Unusable depends_on entry", detail, range));
  return false;
}

function inAll(expressions: readonly (Expression | undefined)[]): Traversal[] {
  return expressions.flatMap((expression) => (expression ? traversalsOf(expression) : []));
}
