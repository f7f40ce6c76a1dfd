import { type InstanceKey, type ResourceMode, type ResourceName, resourceName } from "../../addresses/index.js";
import type { Step, Traversal } from "../../hcl/index.js";
import { cached } from "../../values/index.js";

/** What the start of a traversal names. `consumed` counts the steps that are part of the name. */
export type Reference =
  | { readonly kind: NamedKind; readonly name: string; readonly consumed: 1 }
  | { readonly kind: "resource"; readonly resource: ResourceName; readonly consumed: number }
  | { readonly kind: "self"; readonly consumed: 0 }
  | { readonly kind: "malformed"; readonly expected: string };

type NamedKind = "var" | "local" | "module" | "count" | "each" | "path" | "terraform";

const references = new WeakMap<Traversal, Reference>();

export function referenceOf(traversal: Traversal): Reference {
  return cached(references, traversal, () => parse(traversal));
}

/** In `module.m.out` or `module.m[0].out`, the output's name and how many steps lead to it. */
export function outputOf(traversal: Traversal): { readonly name: string; readonly consumed: number } | undefined {
  const consumed = traversal.steps[1]?.kind === "index" ? 3 : 2;
  const name = nameAt(traversal, consumed - 1);
  return name === undefined ? undefined : { name, consumed };
}

/** The key in `a.b[0]` or `a.b["k"]`, given the step after the name. */
export function instanceKeyOf(step: Step | undefined): InstanceKey {
  if (step?.kind !== "index") return undefined;
  return step.key.kind === "string"
    ? step.key.value
    : step.key.kind === "number"
      ? step.key.value.toNumber()
      : undefined;
}

function parse(traversal: Traversal): Reference {
  const { root } = traversal;
  switch (root) {
    case "var":
    case "local":
    case "module":
    case "count":
    case "each":
    case "path":
    case "terraform":
    case "tofu": {
      const name = nameAt(traversal, 0);
      if (name === undefined) return { kind: "malformed", expected: `${root}.NAME` };
      return { kind: root === "tofu" ? "terraform" : root, name, consumed: 1 };
    }
    case "self":
      return { kind: "self", consumed: 0 };
    case "data":
    case "ephemeral":
      return parsePrefixed(traversal, root);
    case "resource":
      return parsePrefixed(traversal, "managed");
    default: {
      const name = nameAt(traversal, 0);
      if (name === undefined) return { kind: "malformed", expected: "TYPE.NAME" };
      return { kind: "resource", resource: resourceName("managed", root, name), consumed: 1 };
    }
  }
}

function parsePrefixed(traversal: Traversal, mode: ResourceMode): Reference {
  const [type, name] = [nameAt(traversal, 0), nameAt(traversal, 1)];
  if (type === undefined || name === undefined) return { kind: "malformed", expected: `${traversal.root}.TYPE.NAME` };
  return { kind: "resource", resource: resourceName(mode, type, name), consumed: 2 };
}

function nameAt(traversal: Traversal, position: number): string | undefined {
  const step = traversal.steps[position];
  return step?.kind === "attribute" ? step.name : undefined;
}
