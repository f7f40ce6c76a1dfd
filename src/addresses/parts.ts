import { parseTraversal, type Traversal } from "../hcl/index.js";
import type { Value } from "../values/index.js";
import type { InstanceKey, ModuleStep } from "./module.js";
import { type ResourceName, resourceName } from "./resource.js";

/** A name in an address, with the key in brackets that follows it. Keys are expressions in an `import` block. */
export interface AddressPart<Key = InstanceKey> {
  readonly name: string;
  readonly key: Key | undefined;
}

/** What the parts of a module's or a resource's address mean. */
export interface AddressShape<Key = InstanceKey> {
  readonly modules: readonly AddressPart<Key>[];
  readonly resource: ResourceName | undefined;
  readonly key: Key | undefined;
}

/** Reads any number of `module.NAME`, then at most one resource. Undefined if the parts are anything else. */
export function addressShape<Key>(parts: readonly AddressPart<Key>[]): AddressShape<Key> | undefined {
  const { modules, rest } = splitModules(parts);
  const [first] = rest;
  if (!first) return { modules, resource: undefined, key: undefined };

  const prefixed = first.name === "data" || first.name === "ephemeral" || first.name === "resource";
  const [type, name, extra] = prefixed ? rest.slice(1) : rest;
  if (!type || !name || extra || first.key !== undefined || type.key !== undefined) return undefined;
  const mode = first.name === "data" || first.name === "ephemeral" ? first.name : "managed";
  return { modules, resource: resourceName(mode, type.name, name.name), key: name.key };
}

export function splitModules<Key>(parts: readonly AddressPart<Key>[]): {
  modules: AddressPart<Key>[];
  rest: AddressPart<Key>[];
} {
  const modules: AddressPart<Key>[] = [];
  let at = 0;
  for (; parts[at]?.name === "module" && parts[at]?.key === undefined; at += 2) {
    const call = parts[at + 1];
    if (!call) break;
    modules.push(call);
  }
  return { modules, rest: parts.slice(at) };
}

/** Takes any number of `stack.NAME`, then at most one `component.NAME`. Only a component has anything inside it. */
export function splitStack(parts: readonly AddressPart[]): { steps: ModuleStep[]; rest: readonly AddressPart[] } {
  const steps: ModuleStep[] = [];
  for (let at = 0; at < parts.length; at += 2) {
    const [word, call] = [parts[at], parts[at + 1]];
    if (!call || word?.key !== undefined || (word?.name !== "stack" && word?.name !== "component")) {
      return { steps: [], rest: parts };
    }
    steps.push({ kind: word.name, ...call });
    if (word.name === "component") break;
  }
  return { steps, rest: parts.slice(2 * steps.length) };
}

/** An ASCII name, perhaps a key that needs no unescaping, then a dot or the end. */
const PLAIN_PART = /([A-Za-z_][\w-]*)(?:\[(?:(\d{1,15})|"([ !#&-[\]-~]*)")\])?(?:\.(?!$)|$)/y;

/** Nearly every address is plain, and states hold many, so only the others go through the language's parser. */
export function partsOfText(text: string): AddressPart[] | undefined {
  const parts: AddressPart[] = [];
  PLAIN_PART.lastIndex = 0;
  for (let match = PLAIN_PART.exec(text); match; match = PLAIN_PART.exec(text)) {
    const [, name = "", index, key] = match;
    parts.push({ name, key: index === undefined ? key : Number(index) });
    if (PLAIN_PART.lastIndex === text.length) return parts;
  }
  const traversal = parseTraversal({ name: "<address>", text }, []);
  return traversal && partsOfTraversal(traversal);
}

export function partsOfTraversal(traversal: Traversal): AddressPart[] | undefined {
  let last: { name: string; key: InstanceKey } = { name: traversal.root, key: undefined };
  const parts = [last];
  for (const step of traversal.steps) {
    if (step.kind === "attribute") {
      last = { name: step.name, key: undefined };
      parts.push(last);
      continue;
    }
    if (last.key !== undefined) return undefined;
    last.key = keyOf(step.key);
    if (last.key === undefined) return undefined;
  }
  return parts;
}

function keyOf(value: Value): InstanceKey {
  if (value.kind === "string") return value.value;
  return value.kind === "number" ? value.value.toSafeInteger() : undefined;
}
