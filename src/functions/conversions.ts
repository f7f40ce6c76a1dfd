import type { Diagnostic } from "../diagnostics/index.js";
import {
  convertToConstraint,
  type Expression,
  type ExpressionFunction,
  FunctionError,
  parseTypeConstraint,
  type TypeConstraint,
  type ValueFunction,
} from "../hcl/index.js";
import {
  BOOL,
  ConversionError,
  cached,
  canConvert,
  DYNAMIC,
  describeTypeWithArticle,
  listType,
  mapType,
  NUMBER,
  STRING,
  setType,
  type Type,
} from "../values/index.js";
import { converted } from "./arguments.js";
import { define, param } from "./define.js";

export const tobool: ValueFunction = conversionTo(BOOL);
export const tonumber: ValueFunction = conversionTo(NUMBER);
export const tostring: ValueFunction = conversionTo(STRING);
export const tolist: ValueFunction = conversionTo(listType(DYNAMIC));
export const toset: ValueFunction = conversionTo(setType(DYNAMIC));
export const tomap: ValueFunction = conversionTo(mapType(DYNAMIC));

/** Converts to a type that is written as a variable's is. It comes from releases after Terraform 1.11. */
export const convert: ExpressionFunction = {
  kind: "expression",
  parameters: [{ name: "value" }, { name: "type" }],
  call([value, type]) {
    if (!value || !type) throw new Error("convert was called without both of its arguments");
    const result = convertToConstraint(value.evaluate(), cached(constraints, type.expression, readConstraint));
    if (result instanceof ConversionError) throw new FunctionError(`It does not convert: ${result}.`, 0);
    return result;
  },
};

const constraints = new WeakMap<Expression, TypeConstraint>();

function readConstraint(expression: Expression): TypeConstraint {
  const mistakes: Diagnostic[] = [];
  const constraint = parseTypeConstraint(expression, mistakes);
  if (mistakes[0]) throw new FunctionError(mistakes[0].detail, 1);
  return constraint;
}

function conversionTo(type: Type): ValueFunction {
  return define({
    parameters: [param.any("value", { allowNull: true, allowDynamic: true, allowMarked: true })],
    returns(value) {
      if (value.kind !== "unknown" || canConvert(value.type, type)) return type;
      throw new FunctionError(`It is ${describeTypeWithArticle(value.type)}, which cannot become a ${type.kind}.`, 0);
    },
    mayReturnNull: true,
    call: (value) => converted(value, type, 0),
  });
}
