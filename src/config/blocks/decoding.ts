import { type Diagnostic, type Diagnostics, error, positionAt, type Range } from "../../diagnostics/index.js";
import { type Block, type Content, isIdentifier } from "../../hcl/index.js";
import { quoteString } from "../../values/index.js";

// Blocks are decoded one file at a time, and whatever a block leaves out stays undefined. That is how an override
// is told from a default when the files are assembled into a module.

export interface Decoding {
  readonly diagnostics: Diagnostics;
  /** The block is in an override file, where nothing is required. */
  readonly override: boolean;
  /** The block is in a stack's file. */
  readonly stack?: boolean;
}

/** Whatever `top` sets replaces what `base` sets. The result is still declared where `base` is. */
export function overlay<T extends { readonly range: Range }>(base: T, top: T): T {
  const set = Object.entries(top).filter(([, value]) => value !== undefined);
  return { ...base, ...Object.fromEntries(set), range: base.range };
}

export function unlessEmpty<T>(list: readonly T[] | undefined): readonly T[] | undefined {
  return list?.length ? list : undefined;
}

export function named(...names: string[]): { readonly name: string }[] {
  return names.map((name) => ({ name }));
}

/** A label that expressions will use as a name. */
export function nameLabel(block: Block, index: number, diagnostics: Diagnostics): string {
  const name = block.labels[index] ?? "";
  checkName(name, block.labelRanges[index] ?? block.headerRange, diagnostics);
  return name;
}

export function checkName(name: string, range: Range, diagnostics: Diagnostics): void {
  if (isIdentifier(name)) return;
  const detail =
    `${quoteString(name)} cannot be a name. ` +
    "Use letters, digits, underscores and dashes, and start with a letter or an underscore.";
  diagnostics.push(error("Invalid name", detail, range));
}

export function blocksOf(content: Content, type: string): Block[] {
  return content.blocks.filter((block) => block.type === type);
}

/** The first block of a type that may appear only once. */
export function singleBlock(content: Content, type: string, diagnostics: Diagnostics): Block | undefined {
  const [first, ...others] = blocksOf(content, type);
  for (const other of others) {
    if (first) diagnostics.push(repeated(`A "${type}" block`, first.headerRange, other.headerRange));
  }
  return first;
}

export function repeated(what: string, first: Range, second: Range): Diagnostic {
  return error("Declared twice", `${what} is already declared ${placeOf(first)}. There can be only one.`, second);
}

/** Such as `on line 3 of main.tf`. */
export function placeOf({ file, start }: Range): string {
  return `on line ${positionAt(file, start).line} of ${file.name}`;
}

/** Reports the arguments and blocks with these names, which the language keeps for itself but gives no meaning. */
export function refuseReserved(
  content: Content,
  owner: Block,
  names: readonly string[],
  diagnostics: Diagnostics,
): void {
  for (const name of names) {
    const ranges = [
      content.attributes.get(name)?.nameRange,
      ...blocksOf(content, name).map((block) => block.typeRange),
    ];
    const detail = `A "${owner.type}" block cannot hold "${name}". Remove it, or if it is meant as an ordinary setting, put it in a nested _ { ... } block.`;
    for (const range of ranges) if (range) diagnostics.push(error("Reserved name", detail, range));
  }
}

export function notOverridable(what: string, range: Range): Diagnostic {
  return error("Not allowed in an override file", `An override cannot set ${what}. Put it in an ordinary file.`, range);
}
