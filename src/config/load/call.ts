import { type Diagnostics, didYouMean, error, type Range, warning } from "../../diagnostics/index.js";
import type { Expression } from "../../hcl/index.js";
import { quoteString } from "../../values/index.js";
import type { AssembledModule } from "../assemble/assemble.js";
import { mapValues } from "../assemble/collect.js";
import { constantConstraint, constantString } from "../blocks/constants.js";
import type { CallBlock } from "../blocks/module-call.js";
import type { ModuleCall } from "../module.js";
import { sourceKind } from "./module-source.js";

/** Turns the `source` or `version` of a call into a constant, or reports why it cannot. */
export type Settle = (argument: "source" | "version", expression: Expression) => Expression | undefined;

/** After a mistake in its source or version, the call's `source` is empty. */
export function completeCall(block: CallBlock, settle: Settle, diagnostics: Diagnostics): ModuleCall {
  const argument = (name: "source" | "version"): { name: string; expression: Expression } | undefined => {
    const written = block[name];
    const expression = written && settle(name, written);
    return expression && { name, expression };
  };
  const source = constantString(argument("source"), diagnostics);
  const version = constantConstraint(argument("version"), diagnostics);
  return {
    name: block.name,
    range: block.range,
    source: source !== undefined && checkSource(source, version, block.source?.range, diagnostics) ? source : "",
    sourceRange: block.source?.range ?? block.range,
    version,
    inputs: mapValues(block.body.justAttributes(diagnostics), ({ expression }) => expression),
    repetition: block.repetition,
    dependsOn: block.dependsOn ?? [],
    providers: new Map(block.providers?.map(({ inChild, inCaller }) => [inChild.text, inCaller])),
  };
}

export function checkSource(
  source: string,
  version: string | undefined,
  range: Range | undefined,
  diagnostics: Diagnostics,
): boolean {
  const kind = sourceKind(source);
  if (!kind) {
    const detail =
      `${quoteString(source)} is not a local path, a registry address or a URL. ` +
      `For a directory, write ${quoteString(`./${source}`)}.`;
    diagnostics.push(error("Malformed module source", detail, range));
  } else if (kind !== "registry" && version !== undefined) {
    const detail = "Only a module from a registry has versions. Remove the version argument.";
    diagnostics.push(error("Version of a module outside a registry", detail, range));
  } else return true;
  return false;
}

export function checkArguments(block: CallBlock, child: AssembledModule, diagnostics: Diagnostics): void {
  const given = block.body.justAttributes([]);
  const unset = [...child.variables.values()].filter(({ name }) => !given.has(name));
  for (const { name, nameRange } of given.values()) {
    const variable = child.variables.get(name);
    if (!variable) {
      const hint = didYouMean(
        name,
        unset.map((each) => each.name),
      );
      diagnostics.push(error("Unknown argument", `module.${block.name} has no variable "${name}".${hint}`, nameRange));
    } else if (variable.deprecated !== undefined) {
      const detail = `The variable "${name}" of module.${block.name} is deprecated: ${variable.deprecated}`;
      diagnostics.push(warning("Deprecated variable", detail, nameRange));
    }
  }
  for (const { name } of unset.filter((variable) => variable.default === undefined)) {
    const detail = `The variable "${name}" of module.${block.name} has no default, so set it here.`;
    diagnostics.push(error("Missing argument", detail, block.body.range));
  }
}

/** Reports what only a root module may hold. */
export function checkAsChild(module: AssembledModule, diagnostics: Diagnostics): void {
  if (module.backend) {
    const detail = "The root module alone says where the state lives, so this block is not used.";
    diagnostics.push(warning("Backend in a child module", detail, module.backend.range));
  }
  for (const { range } of module.imports) {
    const detail = "Move this block to the root module, and put the module's address before the resource's.";
    diagnostics.push(error("Import in a child module", detail, range));
  }
}
