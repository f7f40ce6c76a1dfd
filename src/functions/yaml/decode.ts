import { checkSize, objectValue, tupleValue, type Value } from "../../values/index.js";
import { Cursor } from "./cursor.js";
import { type Alias, type Mapping, type Node, STANDARD_TAG } from "./node.js";
import { parseYaml } from "./parse.js";
import { resolveScalar } from "./resolve.js";

const FORBIDDEN = /[^\t\n -~\xa0-\ufffd]/;

export function decodeYaml(source: string): Value {
  const cursor = new Cursor(source.replace(/^\ufeff{1,2}/, "").replace(/\r\n?|\x85/g, "\n"));
  const forbidden = cursor.text.search(FORBIDDEN);
  if (forbidden >= 0) cursor.fail("a control character must be written as an escape, in double quotes", forbidden);
  return new Builder(cursor).build(parseYaml(cursor));
}

class Builder {
  private readonly anchored = new Map<string, Value>();
  /** The anchors of the nodes that are being built. */
  private readonly open: string[] = [];
  /** Merging copies what an alias stands for, so the result cannot wait to be measured. */
  private repeatedSize = 0;

  constructor(private readonly cursor: Cursor) {}

  build(node: Node): Value {
    const { anchor } = node.properties;
    if (anchor === undefined) return this.content(node);
    this.open.push(anchor);
    const value = this.content(node);
    this.open.pop();
    this.anchored.set(anchor, value);
    return value;
  }

  private content(node: Node): Value {
    if (node.kind === "alias") return this.alias(node);
    if (node.kind === "scalar") return resolveScalar(node, this.cursor);
    const { tag } = node.properties;
    if (tag !== undefined && tag !== STANDARD_TAG + (node.kind === "mapping" ? "map" : "seq")) {
      this.cursor.fail(`the tag ${tag} is not supported on a ${node.kind}`, node.offset);
    }
    if (node.kind === "mapping") return this.mapping(node);
    return tupleValue(node.items.map((item) => this.build(item)));
  }

  /** A later entry wins, even one that is merged in. */
  private mapping({ pairs }: Mapping): Value {
    const entries = new Map<string, Value>();
    for (const [key, node] of pairs) {
      const name = this.nameOf(key);
      const value = this.build(node);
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
    return value.value.toString();
  }

  private alias(node: Alias): Value {
    const { name, offset, properties } = node;
    const fail = (problem: string): never => this.cursor.fail(problem, offset);
    if (properties.anchor || properties.tag) fail("an alias cannot have an anchor or a tag");
    if (this.open.includes(name)) fail(`*${name} is inside the value that it stands for`);
    const target = this.anchored.get(name) ?? fail(`no value before this one has the anchor &${name}`);
    this.repeatedSize += target.size;
    checkSize(this.repeatedSize);
    return target;
  }
}
