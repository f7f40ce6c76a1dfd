import type { ResourceName } from "../../addresses/index.js";
import type { Configuration, Repetition, Resource } from "../../config/index.js";
import { type Diagnostics, didYouMean, error, hasErrors, warning } from "../../diagnostics/index.js";
import type { Traversal } from "../../hcl/index.js";
import { checkSteps, type ProviderSchemas } from "../../schema/index.js";
import { outputOf, referenceOf } from "./reference.js";

/** Where an expression stands, which decides the names that it may use. */
export interface Site {
  readonly configuration: Configuration;
  readonly repetition?: Repetition["kind"] | undefined;
  /** The resource that `self` means. */
  readonly self?: Resource | undefined;
  /** The enclosing `check` block. */
  readonly check?: string | undefined;
}

const FIXED_NAMES = {
  count: ["index"],
  each: ["key", "value"],
  path: ["module", "root", "cwd"],
  terraform: ["workspace", "applying"],
};

/** Finds what is wrong with a reference without evaluating anything, and says whether it can be resolved. */
export function checkReference(
  traversal: Traversal,
  site: Site,
  schemas: ProviderSchemas,
  diagnostics: Diagnostics,
): boolean {
  const found: Diagnostics = [];
  inspect(traversal, site, schemas, found);
  diagnostics.push(...found);
  return !hasErrors(found);
}

function inspect(traversal: Traversal, site: Site, schemas: ProviderSchemas, diagnostics: Diagnostics): void {
  const reference = referenceOf(traversal);
  const { module } = site.configuration;
  const refuse = (summary: string, detail: string): void => {
    diagnostics.push(error(summary, detail, traversal.range));
  };
  const requireDeclared = (noun: string, name: string, declared: ReadonlyMap<string, unknown>): void => {
    if (declared.has(name)) return;
    refuse(`Undeclared ${noun}`, `This module has no ${noun} "${name}".${didYouMean(name, declared.keys())}`);
  };

  switch (reference.kind) {
    case "malformed": {
      const quoting = traversal.steps.length === 0 ? ` For the text itself, write "${traversal.root}" in quotes.` : "";
      refuse("Incomplete reference", `This reference needs the form ${reference.expected}.${quoting}`);
      break;
    }
    case "var":
      requireDeclared("variable", reference.name, module.variables);
      break;
    case "local":
      requireDeclared("local value", reference.name, module.locals);
      break;
    case "module":
      requireDeclared("module call", reference.name, module.calls);
      inspectOutput(traversal, site.configuration.children.get(reference.name), diagnostics);
      break;
    case "count":
    case "each":
    case "path":
    case "terraform": {
      const names = FIXED_NAMES[reference.kind];
      const needs = reference.kind === "count" ? "count" : reference.kind === "each" ? "for_each" : undefined;
      if (!names.includes(reference.name)) {
        const known = names.map((name) => `${traversal.root}.${name}`).join(", ");
        refuse(
          `No such attribute of "${traversal.root}"`,
          `There is no ${traversal.root}.${reference.name}, only ${known}.`,
        );
      } else if (needs && site.repetition !== needs) {
        refuse(
          `No "${reference.kind}" here`,
          `${reference.kind}.${reference.name} exists only inside a block that sets ${needs}.`,
        );
      }
      break;
    }
    case "self":
      if (site.self) inspectAttributes(site.self, traversal, 0, schemas, diagnostics);
      else refuse('No "self" here', "self exists only in a resource's postconditions, provisioners and connections.");
      break;
    case "resource": {
      const resource = module.resources.get(reference.resource.text);
      const next = traversal.steps[reference.consumed];
      const { text } = reference.resource;
      if (!resource) {
        refuse(`Undeclared ${nounOf(reference.resource)}`, `This module has no ${text}.${resourceHint(text, site)}`);
      } else if (resource.check !== undefined && resource.check !== site.check) {
        refuse("Data source belongs to a check", `${text} can be used only inside check "${resource.check}".`);
      } else if (next?.kind === "attribute" && resource.repetition && resource.repetition.kind !== "enabled") {
        const key = resource.repetition.kind === "count" ? "0" : '"KEY"';
        refuse(
          "Instance not chosen",
          `${text} sets ${resource.repetition.kind}, so say which instance is meant: ${text}[${key}].${next.name}.`,
        );
      } else if (next?.kind === "index" && (resource.repetition?.kind ?? "enabled") === "enabled") {
        refuse(
          "Only one instance",
          `${text} sets neither count nor for_each, so it takes no key. Remove the brackets.`,
        );
      } else {
        inspectAttributes(
          resource,
          traversal,
          reference.consumed + (next?.kind === "index" ? 1 : 0),
          schemas,
          diagnostics,
        );
      }
    }
  }
}

function inspectAttributes(
  resource: Resource,
  traversal: Traversal,
  from: number,
  schemas: ProviderSchemas,
  diagnostics: Diagnostics,
): void {
  const schema = schemas.get(resource.providerSource)?.resource(resource.name.mode, resource.name.type);
  if (schema) checkSteps(schema.block, traversal.steps.slice(from), diagnostics);
}

/** A missing output is left to evaluation, where `try` may forgive it. */
function inspectOutput(traversal: Traversal, child: Configuration | undefined, diagnostics: Diagnostics): void {
  const output = child?.module.outputs.get(outputOf(traversal)?.name ?? "");
  if (output?.deprecated === undefined) return;
  diagnostics.push(warning(`Output "${output.name}" is deprecated`, output.deprecated, traversal.range));
}

function resourceHint(text: string, site: Site): string {
  const { resources } = site.configuration.module;
  return resources.has(`data.${text}`) ? ` Did you mean "data.${text}"?` : didYouMean(text, resources.keys());
}

export function nounOf({ mode }: ResourceName): string {
  return mode === "managed" ? "resource" : mode === "data" ? "data source" : "ephemeral resource";
}
