import { impliedProvider, parseProviderSource } from "../../addresses/index.js";
import { type Diagnostics, didYouMean, error, type Range } from "../../diagnostics/index.js";
import { type Attribute, asPairs, asTraversal, type Block, type Expression } from "../../hcl/index.js";
import { quoteString } from "../../values/index.js";
import type { ProviderRequirement } from "../module.js";
import { constantConstraint, constantString } from "./constants.js";
import { checkProviderName, misshapen, staticList } from "./references.js";

export interface RequiredProvidersBlock {
  readonly entries: ReadonlyMap<string, Entry>;
  readonly range: Range;
}

interface Entry extends Omit<ProviderRequirement, "source"> {
  /** As written, since a parsed file serves callers with different default registries. */
  readonly source: string | undefined;
}

/** A block's entries, where a source without a host means this one. */
export function requirementsOn(
  registry: string,
  { entries }: RequiredProvidersBlock,
): Map<string, ProviderRequirement> {
  return new Map(
    Array.from(entries, ([name, entry]) => {
      const source = parseProviderSource(entry.source ?? "", registry) ?? impliedProvider(name, registry);
      return [name, { ...entry, source }];
    }),
  );
}

const FIELDS = ["source", "version", "configuration_aliases"];

export function decodeRequiredProviders(block: Block, diagnostics: Diagnostics): RequiredProvidersBlock {
  const entries = new Map<string, Entry>();
  for (const [name, attribute] of block.body.justAttributes(diagnostics)) {
    // Terraform lets the form that is only a version have a name in any letter case.
    const checked = asPairs(attribute.expression) ? name : name.toLowerCase();
    if (checkProviderName(checked, attribute.nameRange, diagnostics))
      entries.set(name, decodeEntry(attribute, diagnostics));
  }
  return { entries, range: block.headerRange };
}

function decodeEntry(entry: Attribute, diagnostics: Diagnostics): Entry {
  const fields = fieldsOf(entry, diagnostics);
  const source = fields.get("source");
  const version = constantConstraint(fields.get("version"), diagnostics);
  const aliases = fields.get("configuration_aliases");
  return {
    source: source && decodeSource(source, diagnostics),
    constraints: version === undefined ? [] : [version],
    configurationAliases: (aliases ? staticList(aliases, diagnostics) : []).flatMap(
      (item) => decodeAlias(item, entry.name, diagnostics) ?? [],
    ),
    range: entry.range,
  };
}

/** An entry is an object, or in an older form only its version. */
function fieldsOf(entry: Attribute, diagnostics: Diagnostics): Map<string, Attribute> {
  const pairs = asPairs(entry.expression);
  if (!pairs) return new Map([["version", entry]]);
  const fields = new Map<string, Attribute>();
  for (const { key, value } of pairs) {
    const name = constantString({ name: "key", expression: key }, diagnostics);
    if (name === undefined) continue;
    if (!FIELDS.includes(name)) {
      const detail = `A provider requirement has no ${quoteString(name)}, only ${FIELDS.join(", ")}.`;
      diagnostics.push(error("Unknown argument", detail + didYouMean(name, FIELDS), key.range));
    } else if (name === "version" && value.kind === "literal" && value.value.kind !== "string") {
      misshapen(value, 'Write the version as a string, as in "~> 1.2".', diagnostics);
    } else fields.set(name, { name, expression: value, nameRange: key.range, range: value.range });
  }
  return fields;
}

function decodeSource(attribute: Attribute, diagnostics: Diagnostics): string | undefined {
  const text = constantString(attribute, diagnostics);
  if (text === undefined || parseProviderSource(text)) return text;
  const trimmed = text.replace("terraform-provider-", "");
  const fix = parseProviderSource(trimmed)
    ? `Did you mean ${quoteString(trimmed)}?`
    : 'Write "namespace/type" or "host/namespace/type", with only letters, digits and dashes in the last two parts.';
  diagnostics.push(
    error("Malformed provider source", `${quoteString(text)} names no provider. ${fix}`, attribute.range),
  );
  return undefined;
}

function decodeAlias(expression: Expression, localName: string, diagnostics: Diagnostics): string | undefined {
  const traversal = asTraversal(expression);
  const [step, extra] = traversal?.steps ?? [];
  if (traversal?.root !== localName || extra || step?.kind === "index") {
    return misshapen(expression, `Each alias here is written like ${localName}.west, without quotes.`, diagnostics);
  }
  return step?.name;
}
