import { FunctionError, type ValueFunction } from "../hcl/index.js";
import {
  DYNAMIC,
  listType,
  listValue,
  nullValue,
  objectValue,
  STRING,
  stringValue,
  type Type,
  tupleValue,
  type Value,
} from "../values/index.js";
import { define, param } from "./define.js";
import { compilePattern, type Match } from "./pattern.js";
import { cachedByText } from "./text-cache.js";

export const regex: ValueFunction = define({
  parameters: [param.string("pattern"), param.string("string")],
  returns: (source) => matchType(source),
  call(source, text) {
    const match = compilePattern(source).firstMatch(text);
    if (match) return shapeOf(source).build(match.groups);
    throw new FunctionError("The pattern matches no part of the string. To test for a match, use regexall or can.");
  },
});

export const regexall: ValueFunction = define({
  parameters: [param.string("pattern"), param.string("string")],
  returns: (source) => listType(matchType(source)),
  call(source, text) {
    const { type, build } = shapeOf(source);
    const matches = compilePattern(source).allMatches(text);
    return listValue(
      type,
      matches.map((match) => build(match.groups)),
    );
  },
});

function matchType(source: Value): Type {
  return source.kind === "string" ? shapeOf(source.value).type : DYNAMIC;
}

/** How the matches of one pattern become values. */
interface Shape {
  readonly type: Type;
  build(groups: Match["groups"]): Value;
}

const shapeOf = cachedByText((source): Shape => {
  const build = builderFor(compilePattern(source).groupNames);
  return { build, type: build([]).type };
});

/** A match is a string if the pattern has no groups, a tuple if they have no names, and an object if they do. */
function builderFor(names: readonly (string | undefined)[]): Shape["build"] {
  if (names.length === 0) return ([whole]) => captured(whole);
  if (names.every((name) => name !== undefined)) {
    return (groups) => objectValue(names.map((name, index) => [name, captured(groups[index + 1])]));
  }
  if (names.some((name) => name !== undefined)) {
    throw new FunctionError("Either all of its groups must have names, or none. (?:...) groups without capturing.", 0);
  }
  return (groups) => tupleValue(names.map((_, index) => captured(groups[index + 1])));
}

function captured(text: string | null | undefined): Value {
  return typeof text === "string" ? stringValue(text) : nullValue(STRING);
}
