import type { ValueFunction } from "../hcl/index.js";
import { STRING, stringValue } from "../values/index.js";
import { define, param, textFunction } from "./define.js";

/** Unlike JavaScript's `trim`, it takes U+0085 and leaves U+FEFF. */
const WHITE_SPACE = /\p{White_Space}/u;

export const chomp: ValueFunction = textFunction((text) => trimEnd(text, (last) => last === "\n" || last === "\r"));

export const trimspace: ValueFunction = textFunction((text) => trimEnds(text, (end) => WHITE_SPACE.test(end)));

/** Trims any of the code points in its second argument. */
export const trim: ValueFunction = trimming("characters", (text, characters) => {
  const unwanted = new Set(characters);
  return trimEnds(text, (end) => unwanted.has(end));
});

export const trimprefix: ValueFunction = trimming("prefix", (text, prefix) =>
  text.startsWith(prefix) ? text.slice(prefix.length) : text,
);

export const trimsuffix: ValueFunction = trimming("suffix", (text, suffix) =>
  text.endsWith(suffix) ? text.slice(0, text.length - suffix.length) : text,
);

function trimming(secondName: string, change: (text: string, unwanted: string) => string): ValueFunction {
  return define({
    parameters: [param.string("string"), param.string(secondName)],
    returns: STRING,
    call: (text, unwanted) => stringValue(change(text, unwanted)),
  });
}

function trimEnds(text: string, isUnwanted: (character: string) => boolean): string {
  let start = 0;
  for (const character of text) {
    if (!isUnwanted(character)) break;
    start += character.length;
  }
  return trimEnd(text.slice(start), isUnwanted);
}

/** A loop, since a regular expression that ends in `+$` takes quadratic time. */
function trimEnd(text: string, isUnwanted: (character: string) => boolean): string {
  let end = text.length;
  while (end > 0) {
    const start = (text.codePointAt(end - 2) ?? 0) > 0xffff ? end - 2 : end - 1;
    if (!isUnwanted(text.slice(start, end))) break;
    end = start;
  }
  return text.slice(0, end);
}
