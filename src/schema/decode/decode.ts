import { type Diagnostics, error, type Range } from "../../diagnostics/index.js";
import { type Body, checkRoomToEncode, evaluate, type Scope, withinLimits } from "../../hcl/index.js";
import {
  ConversionError,
  checkSize,
  convert,
  formatPath,
  NO_MARKS,
  nullValue,
  objectValue,
  quoteString,
  tupleValue,
  unknownValue,
  type Value,
  withMarks,
} from "../../values/index.js";
import type { AttributeSchema, BlockSchema } from "../block-schema.js";
import { absentBlocks, emptyValue } from "../empty-value.js";
import { constraintOf, nestedBlockType } from "../implied-type.js";
import { blockMapping, blockSequence, isSingular } from "../nesting.js";
import { layoutOf } from "./compile.js";
import { type ExpandedBlock, expandBlocks, invalid, type Setting } from "./expand.js";
import type { Argument, BlockGroup, Layout } from "./layout.js";

/**
 * Evaluates a body to an object of the block's type, in which values keep their marks. After a mistake it goes on, and
 * puts an unknown where it has no value.
 */
export function decodeBody(body: Body, block: BlockSchema, scope: Scope, diagnostics: Diagnostics): Value {
  const setting = { scope, marks: NO_MARKS, outerMarks: NO_MARKS, placeholder: false };
  const layout = layoutOf(body, block);
  return withinLimits(layout.range, diagnostics, () => checkRoomToEncode(decodeObject(layout, setting, diagnostics)));
}

/** The values of bodies and arguments that are the same for every instance. */
const constants = new WeakMap<Layout | Argument, Value>();

function reusingConstants<Part extends Layout | Argument>(
  decode: (part: Part, setting: Setting, diagnostics: Diagnostics) => Value,
): typeof decode {
  return (part: Part, setting: Setting, diagnostics: Diagnostics): Value => {
    if (!part.constant || setting.marks || setting.placeholder) return decode(part, setting, diagnostics);
    const known = constants.get(part);
    if (known) return known;
    const before = diagnostics.length;
    const value = decode(part, setting, diagnostics);
    if (diagnostics.length === before) constants.set(part, value);
    return value;
  };
}

const decodeObject = reusingConstants((layout: Layout, setting: Setting, diagnostics: Diagnostics): Value => {
  for (const mistake of layout.mistakes) diagnostics.push(mistake);
  const entries = new Map<string, Value>(emptyValue(layout.schema).entries);
  for (const argument of layout.arguments) {
    entries.set(argument.source.name, withMarks(decodeArgument(argument, setting, diagnostics), setting.marks));
  }
  for (const group of layout.groups) entries.set(group.name, decodeGroup(group, layout.range, setting, diagnostics));
  return objectValue(entries);
});

const decodeArgument = reusingConstants(
  ({ source, schema }: Argument, { scope, placeholder }: Setting, diagnostics: Diagnostics): Value => {
    if (placeholder) return unknownValue(schema.type);
    const given = evaluate(source.expression, scope, diagnostics);
    if (given.kind !== "null") checkSettable(source.name, schema, source.nameRange, diagnostics);
    const value = convert(given, constraintOf(schema));
    if (!(value instanceof ConversionError)) return value;
    const detail = `The value of ${source.name}${formatPath(value.path)} does not fit: ${value.message}.`;
    diagnostics.push(invalid("Wrong type of argument", detail, source.expression, scope));
    return withMarks(unknownValue(schema.type), given.deepMarks);
  },
);

function checkSettable(name: string, schema: AttributeSchema, range: Range, diagnostics: Diagnostics): void {
  if (!schema.computed || schema.optional) return;
  const detail = `The provider alone decides ${quoteString(name)}. Other blocks may refer to it, but it cannot be set.`;
  diagnostics.push(error("Read-only attribute", detail, range));
}

/** A block with its value. */
interface DecodedBlock extends ExpandedBlock {
  readonly value: Value;
}

function decodeGroup(group: BlockGroup, parent: Range, setting: Setting, diagnostics: Diagnostics): Value {
  const { nesting } = group.schema;
  const marksBlocks = group.marksBlocks && !isSingular(nesting);
  let size = 0;
  const decode = (block: ExpandedBlock): DecodedBlock => {
    const value = decodeObject(block.content, block.setting, diagnostics);
    size += value.size;
    checkSize(size);
    return { ...block, value: marksBlocks ? withMarks(value, block.setting.marks) : value };
  };

  const expanded = expandBlocks(group.sources, setting, diagnostics);
  // A placeholder makes the number of blocks unknown. For a single block or an attribute, it counts as one.
  const counted = !isSingular(nesting) && !group.attribute;
  const placeholder = counted ? expanded.blocks.findIndex((block) => block.setting.placeholder) : -1;
  if (placeholder >= 0) {
    // Terraform looks no further than this, so a mistake in blocks that are never made must not fail here either.
    if (nesting === "map") labelledBlocks(group, expanded.blocks.slice(0, placeholder).map(decode), diagnostics);
    else expanded.blocks.slice(0, placeholder + 1).forEach(decode);
    return unknownValue(nestedBlockType(group.schema));
  }

  const blocks = expanded.blocks.map(decode);
  if (!expanded.complete) return unknownValue(nestedBlockType(group.schema));
  if (group.attribute) return attributeFromBlocks(group.name, group.attribute, blocks, diagnostics);
  checkCount(group, blocks, parent, diagnostics);
  if (isSingular(nesting)) return blocks[0]?.value ?? absentBlocks(group.schema);
  if (nesting === "map") return labelledBlocks(group, blocks, diagnostics);
  return blockSequence(group.schema, blocks.map(valueOfBlock));
}

/** No blocks leave the attribute null, not empty, and an unknown for_each gives one element, as in Terraform. */
function attributeFromBlocks(
  name: string,
  attribute: AttributeSchema,
  blocks: readonly DecodedBlock[],
  diagnostics: Diagnostics,
): Value {
  const [first] = blocks;
  if (!first) return nullValue(attribute.type);
  checkSettable(name, attribute, first.header, diagnostics);
  const value = convert(tupleValue(blocks.map(valueOfBlock)), attribute.type);
  if (!(value instanceof ConversionError)) return value;
  const detail = `Each argument must have the same type in all of the ${name} blocks.`;
  diagnostics.push(error("Blocks differ in type", detail, first.header));
  return unknownValue(attribute.type);
}

function labelledBlocks(
  { name, schema }: BlockGroup,
  blocks: readonly DecodedBlock[],
  diagnostics: Diagnostics,
): Value {
  const entries = new Map<string, Value>();
  let marks = NO_MARKS;
  for (const { label, header, value } of blocks) {
    if (!label) continue;
    marks |= label.marks;
    if (!entries.has(label.text)) {
      entries.set(label.text, value);
      continue;
    }
    const shown = marks ? "the same label" : `the label ${quoteString(label.text)}`;
    diagnostics.push(error("Duplicate block", `An earlier ${name} block has ${shown}. Each needs its own.`, header));
  }
  return withMarks(blockMapping(schema, entries), marks);
}

function checkCount(
  { name, schema }: BlockGroup,
  blocks: readonly DecodedBlock[],
  parent: Range,
  diagnostics: Diagnostics,
): void {
  const most = isSingular(schema.nesting) ? 1 : schema.maxItems;
  const excess = most > 0 ? blocks[most] : undefined;
  const counted = (count: number): string => (count === 1 ? `one ${name} block` : `${count} ${name} blocks`);
  if (excess) {
    const detail = `There can be at most ${counted(most)} here, but there are ${blocks.length}.`;
    diagnostics.push(error("Too many blocks", detail, excess.header));
  } else if (blocks.length < schema.minItems) {
    const least = schema.nesting === "single" ? "" : "at least ";
    diagnostics.push(error("Missing block", `There must be ${least}${counted(schema.minItems)} here.`, parent));
  }
}

function valueOfBlock(block: DecodedBlock): Value {
  return block.value;
}
