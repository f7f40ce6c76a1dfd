import { type Diagnostics, error, type Range } from "../../diagnostics/index.js";
import {
  asCall,
  asKeyword,
  type Block,
  type BodySchema,
  convertToConstraint,
  type Expression,
  formatType,
  parseTypeConstraint,
  type TypeConstraint,
  traversalsOf,
} from "../../hcl/index.js";
import { ConversionError, DYNAMIC, DYNAMIC_UNKNOWN, listType, mapType, type Value } from "../../values/index.js";
import { conceal, discreet } from "../conceal.js";
import type { Condition, Declaration, Variable } from "../module.js";
import { decodeConditions } from "./conditions.js";
import { constantBool, constantString, constantValue } from "./constants.js";
import { type Decoding, named, nameLabel, overlay } from "./decoding.js";

export type VariableBlock = Declaration & Partial<Variable>;

const SCHEMA: BodySchema = {
  attributes: named("type", "default", "description", "sensitive", "ephemeral", "nullable", "deprecated"),
  blocks: [{ type: "validation" }],
};

/** A caller could not set a variable with one of these names. */
const RESERVED = [
  "source",
  "version",
  "providers",
  "count",
  "for_each",
  "depends_on",
  "lifecycle",
  "locals",
  "provider",
  "_",
];

export function decodeVariable(block: Block, decoding: Decoding): VariableBlock {
  const { diagnostics } = decoding;
  const name = nameLabel(block, 0, diagnostics);
  if (!decoding.stack && RESERVED.includes(name)) {
    const detail = `"${name}" has its own meaning in a module block, so it cannot name a variable. Choose another name.`;
    diagnostics.push(error("Reserved name", detail, block.labelRanges[0]));
  }
  const content = block.body.content(SCHEMA, diagnostics);
  const { attributes } = content;
  const type = attributes.get("type");
  const variable: VariableBlock = {
    name,
    range: block.headerRange,
    constraint: type && decodeType(type.expression, decoding),
    nullable: constantBool(attributes.get("nullable"), diagnostics),
    sensitive: constantBool(attributes.get("sensitive"), diagnostics),
    ephemeral: constantBool(attributes.get("ephemeral"), diagnostics),
    description: constantString(attributes.get("description"), diagnostics),
    deprecated: constantString(attributes.get("deprecated"), diagnostics),
    validations: decodeConditions(content, "validation", decoding),
  };
  for (const validation of variable.validations ?? []) checkValidation(name, validation, diagnostics);
  const given = attributes.get("default");
  return given ? { ...variable, default: decodeDefault(given.expression, variable, diagnostics) } : variable;
}

/** A new type converts the old default, and a new default is converted to the old type. */
export function overrideVariable(base: VariableBlock, top: VariableBlock, diagnostics: Diagnostics): VariableBlock {
  const merged = overlay(base, top);
  return { ...merged, default: merged.default && fitDefault(merged.default, merged, top.range, diagnostics) };
}

export function completeVariable(block: VariableBlock): Variable {
  return {
    name: block.name,
    range: block.range,
    constraint: block.constraint,
    default: block.default,
    nullable: block.nullable ?? true,
    sensitive: block.sensitive ?? false,
    ephemeral: block.ephemeral ?? false,
    description: block.description,
    deprecated: block.deprecated,
    validations: block.validations ?? [],
  };
}

export function decodeType(expression: Expression, { diagnostics, stack }: Decoding): TypeConstraint {
  // Which provider a configuration belongs to is checked where a component takes it.
  if (stack && asCall(expression)?.name === "providerconfig") return { type: DYNAMIC, defaults: undefined };
  const keyword = asKeyword(expression);
  if (keyword === "list") return { type: listType(DYNAMIC), defaults: undefined };
  if (keyword === "map") return { type: mapType(DYNAMIC), defaults: undefined };
  if (expression.kind !== "literal" || expression.value.kind !== "string") {
    return parseTypeConstraint(expression, diagnostics);
  }
  const written = expression.value.value;
  const fix = written === "list" || written === "map" ? `${written}(string)` : written;
  diagnostics.push(error("Type in quotes", `A type is not a string. Write type = ${fix}.`, expression.range));
  return { type: DYNAMIC, defaults: undefined };
}

/** After a mistake the default is unknown, so that the variable does not also count as required. */
function decodeDefault(expression: Expression, variable: VariableBlock, diagnostics: Diagnostics): Value {
  const { range } = expression;
  const found: Diagnostics = [];
  const value = fitDefault(constantValue(expression, found) ?? DYNAMIC_UNKNOWN, variable, range, found);
  for (const diagnostic of found) {
    diagnostics.push(isSecret(variable) ? discreet(diagnostic, conceal(range.file, [range])) : diagnostic);
  }
  return value;
}

function fitDefault(value: Value, variable: VariableBlock, range: Range, diagnostics: Diagnostics): Value {
  const { name, constraint } = variable;
  const refuse = (detail: string): Value => {
    diagnostics.push(error("Unsuitable default value", detail, range));
    return DYNAMIC_UNKNOWN;
  };
  if (value.kind === "null" && variable.nullable === false) {
    return refuse(`var.${name} has nullable = false, so its default cannot be null. Remove one of the two.`);
  }
  if (!constraint) return value;
  const converted = convertToConstraint(value, constraint);
  if (!(converted instanceof ConversionError)) return converted;
  const reason = isSecret(variable) ? "" : `: ${converted}`;
  return refuse(`The default of var.${name} does not fit its type, ${formatType(constraint.type)}${reason}.`);
}

export function isSecret(variable: VariableBlock): boolean {
  return variable.sensitive === true || variable.ephemeral === true;
}

function checkValidation(name: string, { condition }: Condition, diagnostics: Diagnostics): void {
  const references = traversalsOf(condition);
  const testsItself = references.some(
    ({ root, steps: [step] }) => root === "var" && step?.kind === "attribute" && step.name === name,
  );
  if (testsItself || references.length === 0) return;
  const detail = `A validation of var.${name} must refer to var.${name}. To check something else, use a precondition.`;
  diagnostics.push(error("Validation ignores its variable", detail, condition.range));
}
