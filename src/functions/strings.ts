import { FunctionError, type ValueFunction } from "../hcl/index.js";
import {
  BOOL,
  boolValue,
  checkElementCount,
  checkTextLength,
  FALSE,
  graphemes,
  listType,
  listValue,
  maxElementCount,
  refinementsOf,
  replaceEach,
  STRING,
  sliceGraphemes,
  stringValue,
  TRUE,
  UNDECIDED,
} from "../values/index.js";
import { define, elementsOf, param, textFunction, textOf } from "./define.js";
import { lowerCase, titleCaseOf, upperCase } from "./letter-case.js";
import { compilePattern } from "./pattern.js";
import { replaceMatches } from "./replacement.js";

export const lower: ValueFunction = textFunction(lowerCase);
export const upper: ValueFunction = textFunction(upperCase);

/** A word starts after white space, or after any ASCII character but a letter, digit or underscore. */
const WORD_START = /(?<=^|\p{White_Space}|[^\w\P{ASCII}])./gsu;

export const title: ValueFunction = textFunction((text) => replaceEach(text, WORD_START, titleCaseOf));

export const strrev: ValueFunction = textFunction((text) => {
  checkElementCount(text.length);
  return graphemes(text).reverse().join("");
});

/** An unknown string may already have enough of a start to tell. */
export const startswith: ValueFunction = define({
  parameters: [param.value("string", STRING, { allowUnknown: true }), param.string("prefix")],
  returns: BOOL,
  call(value, prefix) {
    const start = refinementsOf(value).prefix ?? "";
    if (start.startsWith(prefix)) return TRUE;
    return value.kind === "string" || Buffer.byteLength(start) >= Buffer.byteLength(prefix) ? FALSE : UNDECIDED;
  },
});

export const endswith: ValueFunction = define({
  parameters: [param.string("string"), param.string("suffix")],
  returns: BOOL,
  call: (text, suffix) => boolValue(text.endsWith(suffix)),
});

export const strcontains: ValueFunction = define({
  parameters: [param.string("string"), param.string("substring")],
  returns: BOOL,
  mayReturnNull: true,
  call: (text, part) => boolValue(text.includes(part)),
});

/** A negative offset counts from the end, and a negative length takes the rest. */
export const substr: ValueFunction = define({
  parameters: [param.string("string"), param.integer("offset"), param.integer("length")],
  returns: STRING,
  call(text, offset, length) {
    const rest = sliceGraphemes(text, Number(offset));
    // After a negative offset, Terraform takes the rest for a length of zero too.
    const takesRest = length < 0 || (length === 0n && offset < 0);
    return stringValue(takesRest ? rest : sliceGraphemes(rest, 0, Number(length)));
  },
});

/** Indents every line but the first. */
export const indent: ValueFunction = define({
  parameters: [param.integer("spaces"), param.string("string")],
  returns: STRING,
  call(spaces, text) {
    if (spaces < 0) throw new FunctionError("It must not be negative.", 0);
    checkTextLength(Number(spaces));
    return stringValue(joinWithinLimit(splitText(text, "\n"), `\n${" ".repeat(Number(spaces))}`));
  },
});

export const join: ValueFunction = define({
  parameters: [param.string("separator")],
  variadic: param.value("lists", listType(STRING), { whollyKnown: true }),
  returns: STRING,
  call(separator, lists) {
    if (lists.length === 0) throw new FunctionError("It needs at least one list to join.");
    const texts: string[] = [];
    for (const [index, list] of lists.entries()) {
      for (const element of elementsOf(list, index + 1)) texts.push(textOf(element, index + 1));
    }
    return stringValue(joinWithinLimit(texts, separator));
  },
});

export const split: ValueFunction = define({
  parameters: [param.string("separator"), param.string("string")],
  returns: listType(STRING),
  call: (separator, text) => listValue(STRING, splitText(text, separator).map(stringValue)),
});

/** A substring between slashes is a regular expression. */
export const replace: ValueFunction = define({
  parameters: [param.string("string"), param.string("substring"), param.string("replacement")],
  returns: STRING,
  call(text, sought, replacement) {
    if (sought.length > 1 && sought.startsWith("/") && sought.endsWith("/")) {
      return stringValue(replaceMatches(text, compilePattern(sought.slice(1, -1)), replacement));
    }
    const pieces = splitText(text, sought);
    return stringValue(joinWithinLimit(sought === "" ? ["", ...pieces, ""] : pieces, replacement));
  },
});

function joinWithinLimit(pieces: readonly string[], separator: string): string {
  let length = separator.length * (pieces.length - 1);
  for (const piece of pieces) length += piece.length;
  checkTextLength(length);
  return pieces.join(separator);
}

/** An empty separator lies between code points. */
function splitText(text: string, separator: string): string[] {
  if (separator === "") checkElementCount(text.length);
  const pieces = separator === "" ? Array.from(text) : text.split(separator, maxElementCount() + 1);
  checkElementCount(pieces.length);
  return pieces;
}
