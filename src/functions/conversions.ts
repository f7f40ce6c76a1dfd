import { FunctionError, type ValueFunction } from "../hcl/index.js";
import {
  BOOL,
  ConversionError,
  canConvert,
  convert,
  DYNAMIC,
  describeTypeWithArticle,
  listType,
  mapType,
  NUMBER,
  STRING,
  setType,
  type Type,
} from "../values/index.js";
import { define, param } from "./define.js";

export const tobool: ValueFunction = conversionTo(BOOL);
export const tonumber: ValueFunction = conversionTo(NUMBER);
export const tostring: ValueFunction = conversionTo(STRING);
export const tolist: ValueFunction = conversionTo(listType(DYNAMIC));
export const toset: ValueFunction = conversionTo(setType(DYNAMIC));
export const tomap: ValueFunction = conversionTo(mapType(DYNAMIC));

function conversionTo(type: Type): ValueFunction {
  return define({
    parameters: [param.any("value", { allowNull: true, allowDynamic: true, allowMarked: true })],
    returns(value) {
      if (value.kind !== "unknown" || canConvert(value.type, type)) return type;
      throw new FunctionError(`It is ${describeTypeWithArticle(value.type)}, which cannot become a ${type.kind}.`, 0);
    },
    mayReturnNull: true,
    call(value) {
      const converted = convert(value, type);
      if (converted instanceof ConversionError) throw new FunctionError(`It does not convert: ${converted}.`, 0);
      return converted;
    },
  });
}
