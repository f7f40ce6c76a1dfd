import {
  checkTextLength,
  NO_MARKS,
  STRING,
  safePrefix,
  stringValue,
  unknownValue,
  type Value,
  withMarks,
} from "../../values/index.js";
import type { Template, TemplateLoop } from "../expression.js";
import type { Compiled, Compiler } from "./compiler.js";
import { checkHeadroom } from "./headroom.js";

/** Terraform keeps no more of an unknown string's known start than this many bytes. */
const MAX_PREFIX_BYTES = 128;

export function compileTemplate(template: Template, compiler: Compiler): Compiled {
  const parts = template.parts.map((part) =>
    compiler.compileOnceKnownAs(part, STRING, "Invalid interpolation", "A value inside a template"),
  );
  return (frame) => {
    let text = "";
    let marks = NO_MARKS;
    let known = true;
    for (const part of parts) {
      const value = part(frame);
      marks |= value.marks;
      if (value.kind !== "string") known = false;
      else if (known) text = joined(text, value.value);
    }
    checkHeadroom(text.length);
    return withMarks(known ? stringValue(text) : startingWith(text), marks);
  };
}

export function compileTemplateLoop({ loop }: TemplateLoop, compiler: Compiler): Compiled {
  const rounds = compiler.compile(loop);
  return (frame) => {
    const results = rounds(frame);
    if (results.kind !== "tuple" || !results.whollyKnown) return withMarks(unknownValue(STRING), results.deepMarks);
    let text = "";
    for (const result of results.elements) if (result.kind === "string") text = joined(text, result.value);
    checkHeadroom(text.length);
    return withMarks(stringValue(text), results.deepMarks);
  };
}

function joined(start: string, end: string): string {
  checkTextLength(start.length + end.length);
  return start + end;
}

function startingWith(text: string): Value {
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(MAX_PREFIX_BYTES));
  return unknownValue(STRING, { notNull: true, prefix: safePrefix(text.slice(0, read)) });
}
