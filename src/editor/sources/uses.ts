import type { Configuration } from "../../config/index.js";
import type { Range } from "../../diagnostics/index.js";
import { referenceOf } from "../../engine/index.js";
import { type Attribute, asKeyword, asList, asNative, type Block, type Expression } from "../../hcl/index.js";
import { isLanguageArgument } from "../shapes/language.js";
import { type Chain, chainsOf } from "./chains.js";
import { argumentsIn, contentOf, unquoted } from "./outline.js";
import type { Document } from "./sources.js";
import type { SourceSymbol } from "./symbols.js";

/** A place that names a symbol, which need not be declared. */
export interface Use {
  readonly directory: string;
  readonly name: string;
  /** The symbol's own name. */
  readonly range: Range;
  /** The reference up to that name. */
  readonly whole: Range;
  /** It is in a `moved` or `removed` block, and says what an address was. */
  readonly historic?: boolean | undefined;
}

export function usesInDocument(document: Document): Use[] {
  if (!document.isValues) return document.symbols.flatMap((symbol) => usesIn(symbol, document.configuration));
  return Array.from(document.content.attributes.values(), (attribute) => inputUse(attribute, document.configuration));
}

export function usesIn({ block, attribute }: SourceSymbol, configuration: Configuration): Use[] {
  if (attribute) return argumentUses(attribute, [block], configuration);
  return [...argumentsIn(block)]
    .filter(([, blocks]) => block.type !== "check" || blocks[1]?.type !== "data")
    .flatMap(([each, blocks]) => argumentUses(each, blocks, configuration))
    .sort((a, b) => a.range.start - b.range.start);
}

/** The names that the `dynamic` blocks among these give their elements. */
export function iteratorsOf(blocks: readonly Block[]): string[] {
  return blocks.flatMap((block) => {
    if (block.type !== "dynamic") return [];
    const iterator = contentOf(block).attributes.get("iterator");
    return (iterator && asKeyword(iterator.expression)) ?? block.labels[0] ?? [];
  });
}

function argumentUses(attribute: Attribute, blocks: readonly Block[], configuration: Configuration): Use[] {
  const { name, expression } = attribute;
  const { type = "", labels = [] } = blocks.at(-1) ?? {};
  const meaning = isLanguageArgument(type, name) ? name : undefined;
  if (blocks[0]?.type === "terraform" || meaning === "type" || meaning === "ignore_changes") return [];
  if (meaning === "from" || meaning === "to") {
    const [address, ...keys] = chainsOf(asNative(expression) ?? expression);
    const named = address ? addressUses(address, configuration) : [];
    return [
      ...named.map((use) => ({ ...use, historic: type !== "import" })),
      ...keys.flatMap((key) => chainUses(key, configuration)),
    ];
  }

  // JSON writes these references without `${}`.
  const isBare = meaning === "depends_on" || meaning === "replace_triggered_by";
  const parts = isBare ? (asList(expression) ?? []).map((part): Expression => asNative(part) ?? part) : [expression];
  const namesProviders = meaning === "provider" || meaning === "providers";
  const iterators = iteratorsOf(meaning === "for_each" ? blocks.slice(0, -1) : blocks);
  const uses = parts
    .flatMap(chainsOf)
    .filter(({ traversal }) => !iterators.includes(traversal.root))
    .filter(({ traversal }) => !namesProviders || referenceOf(traversal).kind !== "resource")
    .flatMap((chain) => chainUses(chain, configuration));
  const child = blocks.length === 1 && type === "module" && !meaning && configuration.children.get(labels[0] ?? "");
  return child ? [inputUse(attribute, child), ...uses] : uses;
}

function inputUse({ name, nameRange }: Attribute, { directory }: Configuration): Use {
  const range = unquoted(nameRange);
  return { directory, name: `var.${name}`, range, whole: range };
}

function chainUses({ traversal, links }: Chain, { directory, children }: Configuration): Use[] {
  const reference = referenceOf(traversal);
  const use = (home: string, name: string, position: number): Use[] => {
    const range = links[position]?.range;
    return range ? [{ directory: home, name, range, whole: { ...range, start: traversal.range.start } }] : [];
  };
  switch (reference.kind) {
    case "var":
    case "local":
      return use(directory, `${reference.kind}.${reference.name}`, 1);
    case "resource":
      return use(directory, reference.resource.text, reference.consumed);
    case "module": {
      const child = children.get(reference.name);
      const position = links[2] ? 2 : 3;
      const output = child ? use(child.directory, `output.${links[position]?.name}`, position) : [];
      return [...use(directory, `module.${reference.name}`, 1), ...output];
    }
    default:
      return [];
  }
}

/** Unlike a reference, an address goes on into the modules that it names. */
function addressUses({ links }: Chain, start: Configuration): Use[] {
  const uses: Use[] = [];
  const names = links.filter((link) => link !== undefined);
  let configuration: Configuration | undefined = start;
  while (configuration) {
    const parts = names.splice(0, names[0]?.name === "data" ? 3 : 2);
    const [first, last] = [parts[0], parts.at(-1)];
    if (!first || !last || first === last) break;
    const name = parts.map((part) => part.name).join(".");
    const whole = { ...last.range, start: first.range.start };
    uses.push({ directory: configuration.directory, name, range: last.range, whole });
    configuration = first.name === "module" ? configuration.children.get(last.name) : undefined;
  }
  return uses;
}
