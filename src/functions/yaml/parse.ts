import { checkDepth, checkElementCount } from "../../values/index.js";
import type { Cursor } from "./cursor.js";
import { NO_PROPERTIES, type Node, type Pair, type Properties, type Scalar } from "./node.js";
import { combine, readName, readPrologue, readProperties, type TagHandles } from "./properties.js";
import { readBlockScalar, readPlain, readQuoted } from "./scalars.js";

/** A key without `?` must have its colon on the same line, and this near to its start. */
const MAX_KEY_LENGTH = 1024;
const RESERVED = ",[]{}#&*!|>%@`";

/** Parses a stream of exactly one document. It accepts what Terraform does: YAML 1.1, lax about indentation. */
export function parseYaml(cursor: Cursor): Node {
  const root = new Parser(cursor, readPrologue(cursor)).blockNode(-1, false);
  for (cursor.skip(); cursor.atDocumentMarker("..."); cursor.skip()) {
    cursor.offset += 3;
    cursor.entryAllowed = false;
  }
  if (cursor.atDocumentMarker()) cursor.fail("a second document starts here, and only one can be decoded");
  if (cursor.peek() !== "") cursor.fail("expected the document to end. Check the indentation");
  return root;
}

/** Throughout, `indent` is the column of the enclosing block collection, or -1 outside any. */
class Parser {
  private depth = 0;
  private count = 0;

  constructor(
    private readonly cursor: Cursor,
    private readonly handles: TagHandles,
  ) {}

  /** Within a mapping, a sequence need not be indented. */
  blockNode(indent: number, inMapping: boolean): Node {
    const { cursor } = this;
    // Properties on the line of a first key are the key's. Those on earlier lines are the mapping's.
    let properties = NO_PROPERTIES;
    for (;;) {
      cursor.skip();
      const { offset, column, lineStart, entryAllowed } = cursor;
      if (cursor.atDocumentEnd() || column < indent) return this.empty(properties);
      if (cursor.peek() === "|" || cursor.peek() === ">") {
        return { kind: "scalar", style: "block", offset, properties, text: readBlockScalar(cursor, indent) };
      }
      if (cursor.atMarker("-") && (column > indent || inMapping)) return this.blockSequence(properties);
      if (column === indent) return this.empty(properties);
      if (cursor.atMarker("?")) return this.blockMapping(offset, column, properties, this.blockPair(column));

      const own = readProperties(cursor, this.handles);
      if (cursor.lineStart !== lineStart || cursor.peek() === "|" || cursor.peek() === ">") {
        properties = combine(cursor, properties, own);
        continue;
      }
      const node = this.inlineNode(indent, own);
      if (!this.atColonOfKey(offset, lineStart)) {
        return properties === NO_PROPERTIES ? node : { ...node, properties: combine(cursor, properties, own) };
      }
      if (!entryAllowed) cursor.fail("a mapping cannot start in this line. If the colon is text, quote the value");
      return this.blockMapping(offset, column, properties, [node, this.valueAfterColon(column)]);
    }
  }

  private blockSequence(properties: Properties): Node {
    const { cursor } = this;
    const { offset, column } = cursor;
    const items: Node[] = [];
    do items.push(this.afterMarker(column, false));
    while (this.continuesAt(column) && cursor.atMarker("-"));
    return { kind: "sequence", offset, properties, items };
  }

  private blockMapping(offset: number, column: number, properties: Properties, first: Pair): Node {
    const pairs = [first];
    while (this.continuesAt(column)) pairs.push(this.blockPair(column));
    return { kind: "mapping", offset, properties, pairs };
  }

  private blockPair(column: number): Pair {
    const { cursor } = this;
    if (cursor.atMarker("?")) {
      const key = this.afterMarker(column, true);
      const hasValue = this.continuesAt(column) && cursor.atMarker(":");
      return [key, hasValue ? this.afterMarker(column, true) : this.empty(NO_PROPERTIES)];
    }
    const { offset, lineStart, entryAllowed } = cursor;
    const key = this.inlineNode(column, readProperties(cursor, this.handles));
    if (!entryAllowed || !this.atColonOfKey(offset, lineStart)) cursor.fail('expected "key: value"', offset);
    return [key, this.valueAfterColon(column)];
  }

  /** Whether the block collection in this column has more to it. */
  private continuesAt(column: number): boolean {
    const { cursor } = this;
    cursor.skip();
    if (cursor.atDocumentEnd() || cursor.column < column) return false;
    if (cursor.column === column) return true;
    if (cursor.atMarker(":")) cursor.fail("this colon follows no key. Check the indentation, or quote the value");
    return cursor.fail("this does not line up with the entries before it");
  }

  /** The node after a marker that starts a line of a block collection. */
  private afterMarker(indent: number, inMapping: boolean): Node {
    const { cursor } = this;
    if (!cursor.entryAllowed) cursor.fail(`"${cursor.peek()}" must start a line. If it is text, quote the value`);
    cursor.offset++;
    return this.nested(() => this.blockNode(indent, inMapping));
  }

  private valueAfterColon(indent: number): Node {
    this.cursor.offset++;
    this.cursor.entryAllowed = false;
    return this.nested(() => this.blockNode(indent, true));
  }

  private atColonOfKey(keyOffset: number, keyLineStart: number): boolean {
    const { cursor } = this;
    cursor.skip();
    if (!cursor.atMarker(":") || cursor.lineStart !== keyLineStart) return false;
    const { text, offset } = cursor;
    return offset - keyOffset <= MAX_KEY_LENGTH || [...text.slice(keyOffset, offset)].length <= MAX_KEY_LENGTH;
  }

  /** A node that indentation does not delimit. It can be empty only if it has properties. */
  private inlineNode(indent: number, properties: Properties): Node {
    const { cursor } = this;
    const { offset } = cursor;
    const first = cursor.peek();
    cursor.entryAllowed = false;
    if (first === "*") return { kind: "alias", offset, properties, name: readName(cursor) };
    if (first === "'" || first === '"') {
      return { kind: "scalar", style: "quoted", offset, properties, text: readQuoted(cursor) };
    }
    if (first === "[") {
      const items = this.flowEntries(indent, "]", (key, value) =>
        value ? { kind: "mapping" as const, offset, properties: NO_PROPERTIES, pairs: [[key, value] as const] } : key,
      );
      return { kind: "sequence", offset, properties, items };
    }
    if (first === "{") {
      const pairs = this.flowEntries(indent, "}", (key, value): Pair => [key, value ?? this.empty(NO_PROPERTIES)]);
      return { kind: "mapping", offset, properties, pairs };
    }
    if (!cursor.atDocumentEnd() && !RESERVED.includes(first) && !("-?:".includes(first) && cursor.atMarker(first))) {
      return { kind: "scalar", style: "plain", offset, properties, text: readPlain(cursor, indent) };
    }
    if (properties !== NO_PROPERTIES) return this.empty(properties);
    return cursor.fail(
      first ? `expected a value, and one that starts with "${first}" needs quotes` : "expected a value",
    );
  }

  private flowEntries<T>(indent: number, closer: string, entryOf: (key: Node, value: Node | undefined) => T): T[] {
    const { cursor } = this;
    const start = cursor.offset++;
    const entries: T[] = [];
    cursor.flowDepth++;
    for (cursor.skip(); cursor.peek() !== closer; cursor.skip()) {
      if (cursor.atDocumentEnd()) cursor.fail("this bracket is never closed", start);
      entries.push(entryOf(...this.nested(() => this.flowEntry(indent))));
      cursor.skip();
      if (cursor.peek() === ",") cursor.offset++;
      else if (cursor.peek() !== closer && !cursor.atDocumentEnd()) cursor.fail(`expected "," or "${closer}"`);
    }
    cursor.offset++;
    cursor.flowDepth--;
    cursor.entryAllowed = false;
    return entries;
  }

  /** A key and its value, or a node alone. */
  private flowEntry(indent: number): [Node, Node | undefined] {
    const { cursor } = this;
    const { offset, lineStart } = cursor;
    const explicit = cursor.atMarker("?");
    if (explicit) cursor.offset++;
    const key = this.flowNode(indent);
    cursor.skip();
    if (explicit ? !cursor.atMarker(":") : !this.atColonOfKey(offset, lineStart)) {
      return [key, explicit ? this.empty(NO_PROPERTIES) : undefined];
    }
    cursor.offset++;
    cursor.skip();
    return [key, ",]}".includes(cursor.peek()) ? this.empty(NO_PROPERTIES) : this.flowNode(indent)];
  }

  private flowNode(indent: number): Node {
    this.cursor.skip();
    return this.inlineNode(indent, readProperties(this.cursor, this.handles));
  }

  private empty(properties: Properties): Scalar {
    return { kind: "scalar", style: "plain", offset: this.cursor.offset, properties, text: "" };
  }

  private nested<T>(parse: () => T): T {
    checkDepth(++this.depth);
    checkElementCount(++this.count);
    const result = parse();
    this.depth--;
    return result;
  }
}
