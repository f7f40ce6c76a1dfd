import { type Diagnostics, error, type Range, type SourceFile, spanning } from "../../diagnostics/index.js";
import type { Attribute, Block, Body, BodySchema, Content } from "../body.js";
import { reportMissing, setTwice, unknownProperty } from "../body-errors.js";
import type { Expression, JsonPair, JsonString } from "../expression.js";
import { indexSchema } from "../schema-index.js";
import { parseJsonExpression } from "./parse.js";

/** Parses a file of the JSON syntax. After a syntax error the body is empty. */
export function parseJsonBody(file: SourceFile, diagnostics: Diagnostics): Body {
  const root = parseJsonExpression(file, diagnostics);
  if (root.kind === "jsonObject" || root.kind === "tuple") return new JsonBody(root, NOTHING);
  if (root.kind !== "invalid") diagnostics.push(error(WRONG_SHAPE, "The file must hold a JSON object.", root.range));
  return new JsonBody({ kind: "jsonObject", pairs: [], range: root.range }, NOTHING);
}

const COMMENT = "//";
const WRONG_SHAPE = "Wrong kind of JSON value";
const NOTHING: ReadonlySet<string> = new Set();

/** An object, or an array of objects whose properties count together. */
class JsonBody implements Body {
  private readonly node: Expression;
  /** The properties that an earlier schema took. */
  private readonly taken: ReadonlySet<string>;

  constructor(node: Expression, taken: ReadonlySet<string>) {
    this.node = node;
    this.taken = taken;
  }

  get range(): Range {
    const { kind, range } = this.node;
    return kind === "jsonObject" ? { ...range, start: Math.max(range.start, range.end - 1) } : opening(this.node);
  }

  content(schema: BodySchema, diagnostics: Diagnostics): Content {
    const { attributes, blocks, others } = this.split(schema, diagnostics);
    for (const key of others) diagnostics.push(unknownProperty(key.text, schema, key.range));
    return { attributes, blocks };
  }

  partialContent(schema: BodySchema, diagnostics: Diagnostics): Content & { readonly rest: Body } {
    const { attributes, blocks } = this.split(schema, diagnostics);
    const taken = new Set([...this.taken, ...attributes.keys(), ...indexSchema(schema).labels.keys()]);
    return { attributes, blocks, rest: new JsonBody(this.node, taken) };
  }

  justAttributes(diagnostics: Diagnostics): ReadonlyMap<string, Attribute> {
    const attributes = new Map<string, Attribute>();
    if (this.node.kind !== "jsonObject") {
      diagnostics.push(error(WRONG_SHAPE, "Expected one object, with a property for each argument.", this.range));
      return attributes;
    }
    for (const pair of this.node.pairs) {
      if (this.offers(pair)) addAttribute(attributes, pair, diagnostics);
    }
    return attributes;
  }

  private offers({ key }: JsonPair): boolean {
    return key.text !== COMMENT && !this.taken.has(key.text);
  }

  private split(schema: BodySchema, diagnostics: Diagnostics): Content & { readonly others: readonly JsonString[] } {
    const index = indexSchema(schema);
    const attributes = new Map<string, Attribute>();
    const blocks: Block[] = [];
    const others: JsonString[] = [];
    for (const pair of propertiesOf(this.node, "arguments and blocks", diagnostics) ?? []) {
      if (!this.offers(pair)) continue;
      const { key, value } = pair;
      const labelNames = index.labels.get(key.text);
      if (index.attributes.has(key.text)) addAttribute(attributes, pair, diagnostics);
      else if (labelNames) addBlocks(blocks, { type: key, labelNames, labels: [] }, value, diagnostics);
      else others.push(key);
    }
    reportMissing(schema, attributes, this.range, diagnostics);
    return { attributes, blocks, others };
  }
}

function addAttribute(attributes: Map<string, Attribute>, { key, value }: JsonPair, diagnostics: Diagnostics): void {
  const name = key.text;
  const earlier = attributes.get(name)?.nameRange;
  if (earlier) diagnostics.push(setTwice(name, earlier, key.range));
  else attributes.set(name, { name, expression: value, nameRange: key.range, range: spanning(key.range, value.range) });
}

interface Header {
  readonly type: JsonString;
  readonly labelNames: readonly string[];
  /** Those found so far. */
  readonly labels: readonly JsonString[];
}

/** Each label is one more level of properties. Below the last, an object is a block and an array is several. */
function addBlocks(blocks: Block[], header: Header, node: Expression, diagnostics: Diagnostics): void {
  const { type, labelNames, labels } = header;
  const labelName = labelNames[labels.length];
  if (labelName !== undefined) {
    const purpose = `the ${labelName} of each "${type.text}" block`;
    const pairs = propertiesOf(node, purpose, diagnostics);
    if (pairs?.length === 0)
      diagnostics.push(error("Missing label", `Expected a property for ${purpose}.`, opening(node)));
    for (const { key, value } of pairs ?? []) {
      addBlocks(blocks, { ...header, labels: [...labels, key] }, value, diagnostics);
    }
  } else if (node.kind === "jsonObject" || node.kind === "tuple") {
    for (const body of node.kind === "tuple" ? node.elements : [node]) {
      blocks.push({
        type: type.text,
        labels: labels.map((label) => label.text),
        body: new JsonBody(body, NOTHING),
        typeRange: type.range,
        labelRanges: labels.map((label) => label.range),
        headerRange: opening(node),
        range: node.kind === "tuple" ? body.range : spanning((labels.at(-1) ?? type).range, body.range),
      });
    }
  } else if (!isNull(node)) {
    const detail = `Expected an object for one "${type.text}" block, or an array of objects for several.`;
    diagnostics.push(error(WRONG_SHAPE, detail, node.range));
  }
}

/** The properties of an object, or of each object in an array. Undefined if there is only an error. */
function propertiesOf(node: Expression, purpose: string, diagnostics: Diagnostics): readonly JsonPair[] | undefined {
  if (node.kind === "jsonObject") return node.pairs;
  if (isNull(node)) return [];
  const parts = node.kind === "tuple" ? node.elements : [node];
  const misfits = parts.filter((part) => part.kind !== "jsonObject");
  for (const misfit of misfits) {
    diagnostics.push(error(WRONG_SHAPE, `Expected an object whose properties give ${purpose}.`, opening(misfit)));
  }
  const pairs = parts.flatMap((part) => (part.kind === "jsonObject" ? part.pairs : []));
  return misfits.length > 0 && pairs.length === 0 ? undefined : pairs;
}

function isNull(node: Expression): boolean {
  return node.kind === "literal" && node.value.kind === "null";
}

function opening({ kind, range }: Expression): Range {
  return kind === "jsonObject" || kind === "tuple" ? { ...range, end: range.start + 1 } : range;
}
