import { objectValue, tupleValue, type Value } from "../../values/index.js";
import { MAX_DEPTH, TOO_DEEP } from "../formats/malformed.js";
import { Cursor } from "./cursor.js";
import { type Alias, type Mapping, type Node, STANDARD_TAG } from "./node.js";
import { parseYaml } from "./parse.js";
import { resolveScalar } from "./resolve.js";

/** An alias costs nothing here, but whatever compares, stores or shows the result goes through it each time. */
const MAX_REPEATED_VALUES = 1_000_000;
const MAX_REPEATED_CHARACTERS = 100_000_000;

const FORBIDDEN = /[^\t\n -~\xa0-\ufffd]/;

export function decodeYaml(source: string): Value {
  const cursor = new Cursor(source.replace(/^\ufeff{1,2}/, "").replace(/\r\n?|\x85/g, "\n"));
  const forbidden = cursor.text.search(FORBIDDEN);
  if (forbidden >= 0) cursor.fail("a control character must be written as an escape, in double quotes", forbidden);
  return new Builder(cursor).build(parseYaml(cursor), 0);
}

/** How much a value amounts to with its aliases written out. */
interface Extent {
  values: number;
  characters: number;
  depth: number;
}

class Builder {
  private readonly anchored = new Map<string, Extent & { readonly value: Value }>();
  /** The anchors of the nodes that are being built. */
  private readonly open: string[] = [];
  private readonly total: Extent = { values: 0, characters: 0, depth: 0 };
  private repeatedValues = 0;
  private repeatedCharacters = 0;

  constructor(private readonly cursor: Cursor) {}

  build(node: Node, depth: number): Value {
    const { anchor } = node.properties;
    if (anchor === undefined) return this.content(node, depth);
    const { total } = this;
    const before = { ...total };
    total.depth = depth;
    this.open.push(anchor);
    const value = this.content(node, depth);
    this.open.pop();
    this.anchored.set(anchor, {
      value,
      values: total.values - before.values,
      characters: total.characters - before.characters,
      depth: total.depth - depth,
    });
    total.depth = Math.max(total.depth, before.depth);
    return value;
  }

  private content(node: Node, depth: number): Value {
    if (node.kind === "alias") return this.alias(node, depth);
    this.grow(node, { values: 1, characters: node.kind === "scalar" ? node.text.length : 0, depth });
    if (node.kind === "scalar") return resolveScalar(node, this.cursor);
    const { tag } = node.properties;
    if (tag !== undefined && tag !== STANDARD_TAG + (node.kind === "mapping" ? "map" : "seq")) {
      this.cursor.fail(`the tag ${tag} is not supported on a ${node.kind}`, node.offset);
    }
    if (node.kind === "mapping") return this.mapping(node, depth + 1);
    return tupleValue(node.items.map((item) => this.build(item, depth + 1)));
  }

  /** A later entry wins, even one that is merged in. */
  private mapping({ pairs }: Mapping, depth: number): Value {
    const entries = new Map<string, Value>();
    for (const [key, node] of pairs) {
      const name = this.nameOf(key);
      const value = this.build(node, depth);
      if (name !== "<<" || key.properties.tag !== undefined) entries.set(name, value);
      else if (value.kind === "object") for (const [merged, entry] of value.entries) entries.set(merged, entry);
      else this.cursor.fail('"<<" merges in exactly one mapping', node.offset);
    }
    return objectValue(entries);
  }

  /** An anchor on a key defines nothing. */
  private nameOf(key: Node): string {
    const value = key.kind === "scalar" ? resolveScalar(key, this.cursor) : undefined;
    if (value?.kind !== "string" && value?.kind !== "number" && value?.kind !== "bool") {
      return this.cursor.fail("a key must be a string, a number or a bool, and not an alias", key.offset);
    }
    const name = value.value.toString();
    this.total.characters += name.length;
    return name;
  }

  private alias(node: Alias, depth: number): Value {
    const { name, offset, properties } = node;
    const fail = (problem: string): never => this.cursor.fail(problem, offset);
    if (properties.anchor || properties.tag) fail("an alias cannot have an anchor or a tag");
    if (this.open.includes(name)) fail(`*${name} is inside the value that it stands for`);
    const target = this.anchored.get(name) ?? fail(`no value before this one has the anchor &${name}`);
    this.repeatedValues += target.values;
    this.repeatedCharacters += target.characters;
    if (this.repeatedValues > MAX_REPEATED_VALUES || this.repeatedCharacters > MAX_REPEATED_CHARACTERS) {
      fail(`aliases repeat more than ${MAX_REPEATED_VALUES} values or ${MAX_REPEATED_CHARACTERS} characters`);
    }
    this.grow(node, { ...target, depth: depth + target.depth });
    return target.value;
  }

  private grow({ offset }: Node, { values, characters, depth }: Extent): void {
    if (depth > MAX_DEPTH) this.cursor.fail(TOO_DEEP, offset);
    this.total.values += values;
    this.total.characters += characters;
    this.total.depth = Math.max(this.total.depth, depth);
  }
}
