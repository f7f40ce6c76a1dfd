import type { AttributeSchema, BlockSchema, NestedBlockSchema } from "../../schema/index.js";
import { compareText } from "../../values/index.js";
import { inBlock } from "./legacy.js";
import { allForcing, type Differ, membersByContent, membersByIndex, membersByKey } from "./members.js";
import { containerEdit, entryPair, forcesHere, isUnset, type Pair } from "./pair.js";
import { type BlockGroup, combinedEdit, type Diff, type Edit, type HiddenDiff, type Member } from "./tree.js";
import { attributeMembers, container, diffTyped } from "./value-diff.js";
import { hide, veiled, withUnknownAttributes } from "./veils.js";

type Attributes = ReadonlyMap<string, AttributeSchema>;

/** Compares two objects of a resource type, or two nested blocks. */
export function diffBlock(pair: Pair, schema: BlockSchema): Diff {
  const differ = withUnknownAttributes(pair, schema.attributes.keys(), (known) =>
    diffKnownBlock(inBlock(known, schema), schema),
  );
  return veiled(pair, differ, "block");
}

function diffKnownBlock(pair: Pair, schema: BlockSchema): Diff {
  const attributes = attributeMembers(pair, schema.attributes, diffAttribute);
  const groups: Group[] = [];
  for (const [type, nested] of schema.blocks) {
    const place = entryPair(pair, type);
    const group = diffGroup(type, place, nested);
    if (group.edit !== "keep" || !isUnset(place)) groups.push(group);
  }
  const own = combinedEdit(containerEdit(pair), attributes);
  const edit = groups.every((group) => group.edit === "keep" || group.edit === own) ? own : "change";
  const forces = forcesHere(pair);
  return {
    kind: "block",
    edit,
    forces,
    attributes: withWriteOnly(attributes, schema.attributes, edit, () => ({ what: "write-only", forces })),
    groups: groups.map((group) => ({ type: group.type, blocks: shownBlocks(group, edit) })),
  };
}

interface Group extends BlockGroup {
  readonly edit: Edit;
  /** Undefined where the type allows only one block. */
  readonly collection: Pair | undefined;
}

function diffGroup(type: string, pair: Pair, { nesting, block }: NestedBlockSchema): Group {
  if (nesting === "single" || nesting === "group") {
    const diff = diffBlock(pair, block);
    return { type, blocks: [{ key: undefined, diff }], edit: diff.edit, collection: undefined };
  }
  const blocks = MEMBERS_OF[nesting](pair, (element) => diffBlock(element, block));
  return { type, blocks, edit: combinedEdit(containerEdit(pair), blocks), collection: pair };
}

/** A collection of blocks has no line of its own, so what is true of it is shown on each block. */
function shownBlocks({ blocks, collection }: Group, parentEdit: Edit): readonly Member[] {
  if (!collection) return blocks;
  const { after, wasSensitive, isSensitive } = collection;
  const unknown: Diff = { kind: "unknown", edit: parentEdit, forces: false, before: undefined };
  const all = after?.kind === "unknown" ? [{ key: undefined, diff: unknown }, ...blocks] : blocks;
  const shown = all.map(({ key, diff }) => {
    const isHidden = (wasSensitive && diff.edit !== "add") || (isSensitive && diff.edit !== "remove");
    return { key, diff: isHidden ? hide(diff.edit, "block", collection, diff.forces) : diff };
  });
  return forcesHere(collection) ? allForcing(shown) : shown;
}

const MEMBERS_OF = { list: membersByIndex, set: membersByContent, map: membersByKey } as const;

function diffAttribute(pair: Pair, { type, nested }: AttributeSchema): Diff {
  if (!nested) return diffTyped(pair, type);
  const { nesting, attributes } = nested;
  if (nesting === "single") return diffNestedObject(pair, attributes);
  return veiled(pair, (known) => {
    const members = MEMBERS_OF[nesting](known, (element) => diffNestedObject(element, attributes));
    const diff = container(`nested-${nesting}`, known, members);
    const passesNoteOn = diff.forces && nesting !== "list";
    return passesNoteOn ? { ...diff, forces: false, members: allForcing(members) } : diff;
  });
}

function diffNestedObject(pair: Pair, attributes: Attributes): Diff {
  const differ: Differ = (known) => {
    const diff = container("nested-object", known, attributeMembers(known, attributes, diffAttribute));
    const members = withWriteOnly(diff.members, attributes, diff.edit, (name) => {
      const place = entryPair(known, name);
      const what = place.wasSensitive || place.isSensitive ? "sensitive-write-only" : "write-only";
      return { what, forces: forcesHere(place) };
    });
    return { ...diff, members };
  };
  return veiled(pair, withUnknownAttributes(pair, attributes.keys(), differ));
}

/** Write-only attributes are null in every plan, so they are shown as sharing the fate of what holds them. */
function withWriteOnly(
  members: readonly Member[],
  schemas: Attributes,
  parentEdit: Edit,
  describe: (name: string) => Pick<HiddenDiff, "what" | "forces">,
): readonly Member[] {
  const edit = parentEdit === "change" ? "keep" : parentEdit;
  const added: Member[] = [];
  for (const [key, { writeOnly }] of schemas) {
    if (writeOnly) added.push({ key, diff: { kind: "hidden", edit, ...describe(key) } });
  }
  if (added.length === 0) return members;
  const others = members.filter(({ key }) => !schemas.get(key ?? "")?.writeOnly);
  return [...others, ...added].sort((a, b) => compareText(a.key ?? "", b.key ?? ""));
}
