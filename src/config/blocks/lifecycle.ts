import { type ResourceMode, resourceName } from "../../addresses/index.js";
import { type Diagnostics, error, warning } from "../../diagnostics/index.js";
import {
  type Attribute,
  asKeyword,
  type BodySchema,
  type Content,
  type Expression,
  type Step,
  traversalsOf,
} from "../../hcl/index.js";
import type { Lifecycle, Trigger } from "../module.js";
import { constantBool, isConstant } from "./constants.js";
import { type Decoding, named, unlessEmpty } from "./decoding.js";
import { asOpenReference, misshapen, staticList, staticTraversal, unquoted } from "./references.js";

const MANAGED_ONLY = ["create_before_destroy", "prevent_destroy", "destroy", "ignore_changes", "replace_triggered_by"];

export const LIFECYCLE_SCHEMA: BodySchema = {
  attributes: named("enabled", ...MANAGED_ONLY),
  blocks: [{ type: "precondition" }, { type: "postcondition" }],
};

export function decodeLifecycle({ attributes }: Content, mode: ResourceMode, decoding: Decoding): Partial<Lifecycle> {
  const { diagnostics } = decoding;
  if (mode !== "managed") {
    for (const { name, nameRange } of MANAGED_ONLY.flatMap((name) => attributes.get(name) ?? [])) {
      const detail = `"${name}" has a meaning only in a resource block. Remove it from this ${mode} block.`;
      diagnostics.push(error("Only for managed resources", detail, nameRange));
    }
    return {};
  }
  const ignored = attributes.get("ignore_changes");
  const triggers = attributes.get("replace_triggered_by");
  return {
    createBeforeDestroy: constantBool(attributes.get("create_before_destroy"), diagnostics),
    preventDestroy: decodePreventDestroy(attributes.get("prevent_destroy"), diagnostics),
    destroy: constantBool(attributes.get("destroy"), diagnostics),
    ignoreChanges: ignored && decodeIgnoreChanges(ignored, diagnostics),
    replaceTriggeredBy: triggers && decodeTriggers(triggers, decoding),
  };
}

/** As in Terraform, no override takes back `ignore_changes = all`. */
export function overrideLifecycle(base: Partial<Lifecycle>, top: Partial<Lifecycle>): Partial<Lifecycle> {
  return {
    createBeforeDestroy: top.createBeforeDestroy ?? base.createBeforeDestroy,
    preventDestroy: top.preventDestroy ?? base.preventDestroy,
    destroy: top.destroy ?? base.destroy,
    ignoreChanges: base.ignoreChanges === "all" ? "all" : (top.ignoreChanges ?? base.ignoreChanges),
    replaceTriggeredBy: base.replaceTriggeredBy,
  };
}

export function completeLifecycle(lifecycle: Partial<Lifecycle>): Lifecycle {
  return {
    createBeforeDestroy: lifecycle.createBeforeDestroy ?? false,
    preventDestroy: lifecycle.preventDestroy,
    destroy: lifecycle.destroy ?? true,
    ignoreChanges: lifecycle.ignoreChanges ?? [],
    replaceTriggeredBy: lifecycle.replaceTriggeredBy ?? [],
  };
}

/** It may be computed. One that is not is checked now, rather than on the day that something is to be destroyed. */
function decodePreventDestroy(attribute: Attribute | undefined, diagnostics: Diagnostics): Expression | undefined {
  if (attribute && isConstant(attribute.expression)) constantBool(attribute, diagnostics);
  return attribute?.expression;
}

function decodeIgnoreChanges(attribute: Attribute, diagnostics: Diagnostics): Lifecycle["ignoreChanges"] | undefined {
  if (asKeyword(attribute.expression) === "all") return "all";
  const paths = staticList(attribute, diagnostics).flatMap((item): (readonly Step[])[] => {
    if (isWildcard(item)) {
      misshapen(item, "To ignore every attribute, write ignore_changes = all.", diagnostics);
      return [];
    }
    const path = staticTraversal(unquoted(item, diagnostics), diagnostics);
    return path ? [[{ kind: "attribute", name: path.root, range: path.rootRange }, ...path.steps]] : [];
  });
  return unlessEmpty(paths);
}

function isWildcard(item: Expression): boolean {
  if (item.kind === "jsonString") return item.text === "*";
  return item.kind === "literal" && item.value.kind === "string" && item.value.value === "*";
}

function decodeTriggers(attribute: Attribute, { diagnostics, override }: Decoding): Trigger[] {
  if (override) {
    const detail = "As in Terraform, replace_triggered_by counts only in the original block. Move it there.";
    diagnostics.push(warning("Override has no effect", detail, attribute.nameRange));
  }
  return staticList(attribute, diagnostics).flatMap((item) => decodeTrigger(item, diagnostics) ?? []);
}

const NOT_RESOURCES = ["var", "local", "module", "data", "ephemeral", "count", "each", "path", "terraform", "self"];

function decodeTrigger(expression: Expression, diagnostics: Diagnostics): Trigger | undefined {
  const reference = asOpenReference(expression);
  const rest = [...(reference?.steps ?? [])];
  const nextName = (): string | undefined => {
    const step = rest.shift();
    return step?.kind === "attribute" ? step.name : undefined;
  };
  const type = reference?.root === "resource" ? nextName() : reference?.root;
  const name = nextName();
  const steps = rest.filter((step) => step.kind !== "splat");
  if (!reference || !type || !name || NOT_RESOURCES.includes(reference.root) || steps.length < rest.length) {
    const detail =
      "replace_triggered_by takes a managed resource, one of its instances, or an attribute. To follow any other " +
      "value, make it the input of a terraform_data resource, and name that.";
    return misshapen(expression, detail, diagnostics);
  }
  for (const step of steps) {
    const outsider =
      step.kind === "computed" && traversalsOf(step.key).find(({ root }) => !/^(count|each)$/.test(root));
    if (outsider) return misshapen(outsider, "A key in replace_triggered_by can only use count or each.", diagnostics);
  }
  return { resource: resourceName("managed", type, name), steps, range: expression.range };
}
