import type { Cursor } from "./cursor.js";
import { NO_PROPERTIES, type Properties, STANDARD_TAG } from "./node.js";

/** The prefix that each tag handle, such as `!!`, stands for. */
export type TagHandles = ReadonlyMap<string, string>;

const URI = String.raw`[\w;/?:@&=+$,.!~*'()[\]%-]`;
const TAG = new RegExp(String.raw`!<(${URI}+)>|(![\w-]*!)(${URI}*)|!(${URI}*)`, "y");
const TAG_DIRECTIVE = new RegExp(String.raw`^%TAG[ \t]+(!(?:[\w-]*!)?)[ \t]+(${URI}+)(?:[ \t]+(?:#.*)?)?$`);
const VERSION_DIRECTIVE = /^%YAML[ \t]+0?1\.0?1[ \t]*(?:#.*)?$/;
const BAD_ESCAPE = /%(?![\da-fA-F]{2})/;
const NAME = /[&*]([\w-]+)(?![^ \t\n\u2028\u2029?:,\]}%@`])/y;

/** Reads what comes before a document's content: its directives, and `---`. */
export function readPrologue(cursor: Cursor): TagHandles {
  const declared = new Map<string, string>();
  let versioned = false;
  for (cursor.skip(); cursor.column === 0 && cursor.peek() === "%"; cursor.skip()) {
    const { offset } = cursor;
    const line = cursor.takeRestOfLine();
    const [, handle, prefix = ""] = TAG_DIRECTIVE.exec(line) ?? [];
    if (handle && !declared.has(handle) && !BAD_ESCAPE.test(prefix)) declared.set(handle, prefix);
    else if (!versioned && VERSION_DIRECTIVE.test(line)) versioned = true;
    else cursor.fail('the only directives are "%YAML 1.1", once, and "%TAG", once for each handle', offset);
  }
  if (cursor.atDocumentMarker("---")) {
    cursor.offset += 3;
    cursor.entryAllowed = false;
  } else if (versioned || declared.size > 0) {
    cursor.fail('expected "---" after the directives');
  } else if (cursor.atDocumentEnd()) {
    cursor.fail('there is no document. An empty one is written "---"');
  }
  return new Map([["!", "!"], ["!!", STANDARD_TAG], ...declared]);
}

/** Reads any anchor and tag, and the white space after them. Outside flow collections it keeps to one line. */
export function readProperties(cursor: Cursor, handles: TagHandles): Properties {
  const { lineStart } = cursor;
  let properties = NO_PROPERTIES;
  while ((cursor.peek() === "&" || cursor.peek() === "!") && (cursor.lineStart === lineStart || cursor.flowDepth > 0)) {
    const found = cursor.peek() === "&" ? { anchor: readName(cursor) } : { tag: readTag(cursor, handles) };
    properties = combine(cursor, properties, found);
    cursor.entryAllowed = false;
    cursor.skip();
  }
  return properties;
}

export function combine(cursor: Cursor, first: Properties, second: Properties): Properties {
  if (first === NO_PROPERTIES) return second;
  if ((first.anchor && second.anchor) || (first.tag && second.tag)) cursor.fail("a value has one anchor and one tag");
  return { ...first, ...second };
}

/** The name after `&` or `*`. */
export function readName(cursor: Cursor): string {
  return cursor.take(NAME)?.[1] ?? cursor.fail('the name of an anchor consists of letters, digits, "-" and "_"');
}

function readTag(cursor: Cursor, handles: TagHandles): string {
  const { offset } = cursor;
  const [written = "", verbatim, handle = "!", afterHandle, afterMark] = cursor.take(TAG) ?? [];
  if (!cursor.isGap() || afterHandle === "" || BAD_ESCAPE.test(written))
    cursor.fail("this tag is not well formed", offset);
  if (afterMark === "") return "!";
  const prefix = handles.get(handle) ?? cursor.fail(`no %TAG directive declares ${handle}`, offset);
  const tag = verbatim ?? prefix + (afterHandle ?? afterMark);
  return tag.replace(/%(..)/g, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}
