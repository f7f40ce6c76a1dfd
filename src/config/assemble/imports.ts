import { type Diagnostics, error, type Range } from "../../diagnostics/index.js";
import type { Expression } from "../../hcl/index.js";
import { quoteString } from "../../values/index.js";
import { repeated } from "../blocks/decoding.js";
import type { ImportBlock } from "../blocks/import.js";
import { impliedReference } from "../blocks/resource.js";
import type { Import, Resource } from "../module.js";
import type { ModuleProviders } from "./providers.js";

export function completeImports(
  blocks: readonly ImportBlock[],
  resources: ReadonlyMap<string, Resource>,
  providers: ModuleProviders,
  diagnostics: Diagnostics,
): Import[] {
  checkDistinct(blocks, diagnostics);
  return blocks.map((block) => {
    const { modules, resource: name } = block.to;
    const resource = modules.length === 0 ? resources.get(name.text) : undefined;
    if (resource) checkSameProvider(block, resource, diagnostics);
    const provider = resource?.provider ?? block.provider ?? impliedReference(name);
    // A resource in another module has that module's provider, so this one needs none.
    const { localName } = provider;
    const providerSource = modules.length > 0 ? providers.sourceOf(localName) : providers.use(localName, block.range);
    return { ...block, provider, providerSource };
  });
}

function checkSameProvider({ provider }: ImportBlock, resource: Resource, diagnostics: Diagnostics): void {
  if (!provider || (resource.provider.range && resource.provider.text === provider.text)) return;
  const detail = `${resource.name.text} is declared, so its own block chooses the provider. Remove this argument.`;
  diagnostics.push(error("Import and resource differ in provider", detail, provider.range));
}

/** Destinations with computed keys can be compared only when they are planned. */
function checkDistinct(blocks: readonly ImportBlock[], diagnostics: Diagnostics): void {
  const seen = new Map<string, Range>();
  for (const { to } of blocks) {
    const names = [...to.modules.map(({ name }) => `module.${name}`), to.resource.text];
    const keys = [...to.modules.map(({ key }) => key), to.key].map(writtenKey);
    if (keys.includes(undefined)) continue;
    const address = names.map((name, i) => name + keys[i]).join(".");
    const first = seen.get(address);
    if (first) diagnostics.push(repeated(`An import to ${address}`, first, to.range));
    else seen.set(address, to.range);
  }
}

function writtenKey(key: Expression | undefined): string | undefined {
  if (!key) return "";
  if (key.kind !== "literal") return undefined;
  const { value } = key;
  if (value.kind === "string") return `[${quoteString(value.value)}]`;
  return value.kind === "number" ? `[${value.value.toString()}]` : undefined;
}
