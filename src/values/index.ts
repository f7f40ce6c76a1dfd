export { couldBecome, firstCharacterOf, lengthBounds, lengthOf, refine, refinementsOf } from "./bounds.js";
export { CodecError } from "./codec/codec-error.js";
export {
  decodeFlatmap,
  encodeFlatmap,
  FLAT_UNKNOWN,
  type Flatmap,
  pathFromFlatKey,
  pathToFlatKey,
} from "./codec/flatmap.js";
export { decodeJson, encodeJson, impliedJsonType } from "./codec/json-codec.js";
export { decodeMsgpack, encodeMsgpack } from "./codec/msgpack-codec.js";
export { typeFromJson, typeToJson } from "./codec/type-json.js";
export { cached, memoize } from "./collections.js";
export { conformanceProblems, type PathProblem } from "./conformance.js";
export * from "./construct.js";
export { ConversionError } from "./convert/conversion-error.js";
export { convert } from "./convert/convert.js";
export { canConvert, unify } from "./convert/type-rules.js";
export { describeType, describeTypeWithArticle } from "./describe-type.js";
export { equals, identical, setHas } from "./equality.js";
export { graphemeCount, graphemes, safePrefix, sliceGraphemes } from "./graphemes.js";
export * from "./json/json.js";
export { JsonNestingError, JsonSyntaxError, parseJson } from "./json/parse.js";
export { quoteJson, stringifyJson } from "./json/stringify.js";
export * from "./marking.js";
export * from "./marks.js";
export { MAX_NUMERAL_LENGTH, Num } from "./number/num.js";
export { attributeStep, formatPath, indexStep, type Path, type PathStep, pathsEqual, valueAtPath } from "./path.js";
export { replaceEach } from "./replace-each.js";
export { comparisonKey, equalityKey, goQuote } from "./set-order.js";
export { checkDepth, checkElementCount, checkedValue, checkSize, checkTextLength, maxElementCount } from "./size.js";
export { normalizeText, quoteString } from "./text.js";
export { compareText, sortedByKey } from "./text-order.js";
export { isStorable, markedPaths, markPaths, transformValue, unknownAsNull, walkValue } from "./traverse.js";
export * from "./type.js";
export { conformsTo, hasDynamic, isPrimitiveType, typesEqual, withoutOptional } from "./type-relations.js";
export * from "./value.js";
