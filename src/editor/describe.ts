import type { Configuration } from "../config/index.js";
import { type Range, textAt } from "../diagnostics/index.js";
import { type Reading, referenceOf } from "../engine/index.js";
import {
  type Attribute,
  type Block,
  type Expression,
  functionCallsOf,
  parseExpression,
  type Traversal,
  traversalsOf,
} from "../hcl/index.js";
import { SENSITIVE, withMarks } from "../values/index.js";
import type { Draft } from "./draft.js";
import { probeIn, takesSecret } from "./probes.js";
import { bodyMembers } from "./shapes/body.js";
import { declaredMember, functionMembers } from "./shapes/declared.js";
import type { Member } from "./shapes/member.js";
import { schemaBelow, schemaMembers, schemaOf } from "./shapes/provider.js";
import { contentOf, spotAt, touches } from "./sources/outline.js";
import type { Place } from "./sources/sources.js";
import { nameOf } from "./sources/symbols.js";

export interface Description extends Pick<Member, "detail" | "description"> {
  readonly range: Range;
  readonly title: string;
  readonly reading?: Reading | undefined;
}

/** What is at a place, before it is evaluated. */
interface Subject {
  readonly range: Range;
  readonly title: string;
  readonly member: Pick<Member, "detail" | "description"> | undefined;
  readonly expression?: Expression | undefined;
  readonly secret?: boolean | undefined;
}

interface Setting extends Draft {
  readonly configuration: Configuration;
  readonly blocks: readonly Block[];
  readonly offset: number;
}

export async function describe(draft: Draft, { document, offset }: Place): Promise<Description | undefined> {
  const { configuration } = document;
  const { blocks, attribute } = spotAt(document.content, offset);
  const setting = { ...draft, configuration, blocks, offset };
  const subject = !attribute
    ? inHeader(setting)
    : document.isValues
      ? symbolSubject(setting, `var.${attribute.name}`, attribute.nameRange)
      : inArgument(setting, attribute);
  if (!subject) return undefined;

  const { range, title, member, expression, secret } = subject;
  const probes = expression ? [probeIn(attribute && blocks[0], configuration, expression)] : [];
  const [found] = await draft.read(configuration.directory, probes);
  const reading = found && secret ? { ...found, value: withMarks(found.value, SENSITIVE) } : found;
  if (!member && !reading) return undefined;
  return { range, title, detail: member?.detail, description: member?.description, reading };
}

function inHeader(setting: Setting): Subject | undefined {
  const { blocks, offset, configuration, schemas } = setting;
  const block = blocks.at(-1);
  if (!block) return undefined;
  const label = block.labelRanges.find((range) => touches(range, offset));
  const sibling = (name: string | undefined): Member | undefined =>
    bodyMembers(blocks.slice(0, -1), configuration, schemas).find((member) => member.name === name);
  if (!label) {
    const range = block.typeRange;
    return touches(range, offset) ? { range, title: block.type, member: sibling(block.type) } : undefined;
  }
  const [first = ""] = block.labels;
  if (block.type === "dynamic") return { range: label, title: first, member: sibling(first) };
  const subject = symbolSubject(setting, nameOf(block), label);
  const description = schemaOf(block, configuration.module, schemas)?.description?.text;
  const member = subject.member ?? { detail: block.type, description };
  if (block.type !== "output") return { ...subject, member };
  const expression = contentOf(block).attributes.get("value")?.expression;
  return { ...subject, member, expression, secret: declaredMember(configuration, nameOf(block))?.secret };
}

function symbolSubject({ configuration }: Setting, name: string, range: Range): Subject {
  const expression = parseExpression({ name: "<name>", text: name }, []);
  return { range, title: name, member: declaredMember(configuration, name), expression };
}

function inArgument(setting: Setting, attribute: Attribute): Subject | undefined {
  const { blocks, offset, configuration, schemas, functions } = setting;
  const { name, nameRange, expression } = attribute;
  const secret = takesSecret(attribute, blocks, configuration, schemas);
  if (touches(nameRange, offset)) {
    if (blocks.at(-1)?.type === "locals") return symbolSubject(setting, `local.${name}`, nameRange);
    const member = bodyMembers(blocks, configuration, schemas).find((each) => each.name === name);
    return { range: nameRange, title: name, member, expression, secret };
  }
  const traversal = traversalsOf(expression).find(({ range }) => touches(range, offset));
  if (traversal) {
    const part = upTo(traversal, offset);
    return { range: part.range, title: textAt(part.range), member: referred(setting, part), expression: part, secret };
  }
  const call = functionCallsOf(expression).find((each) => touches(each.nameRange, offset));
  if (call) {
    const found = functionMembers(functions, configuration.module, schemas).find((each) => each.name === call.name);
    const member = found && { description: found.description };
    return { range: call.nameRange, title: found?.detail ?? call.name, member, expression: call, secret };
  }
  if (expression.kind === "literal" || !touches(expression.range, offset)) return undefined;
  return { range: expression.range, title: name, member: undefined, expression, secret };
}

/** Cut after the step at the offset, though never within the name that it starts with. */
function upTo(traversal: Traversal, offset: number): Traversal {
  const reference = referenceOf(traversal);
  const least = reference.kind === "malformed" ? 0 : reference.consumed;
  const steps = traversal.steps.filter(({ range }, index) => index < least || range.start < offset);
  return { ...traversal, steps, range: { ...traversal.range, end: (steps.at(-1)?.range ?? traversal.rootRange).end } };
}

function referred({ configuration, schemas }: Setting, traversal: Traversal): Subject["member"] {
  const reference = referenceOf(traversal);
  if (reference.kind === "malformed" || reference.kind === "self") return undefined;
  const names = traversal.steps.slice(reference.consumed).flatMap((step) => ("name" in step ? step.name : []));
  if (reference.kind !== "resource") {
    const child = reference.kind === "module" && names.length > 0 && configuration.children.get(reference.name);
    if (child) return declaredMember(child, `output.${names[0]}`);
    return declaredMember(configuration, `${reference.kind}.${reference.name}`);
  }
  const { mode, type, name } = reference.resource;
  const header = { type: mode === "managed" ? "resource" : mode, labels: [type, name] };
  const last = names.pop();
  let schema = schemaOf(header, configuration.module, schemas);
  if (last === undefined) return schema && { detail: header.type, description: schema.description?.text };
  for (const each of names) schema &&= schemaBelow(schema, each);
  return schema && schemaMembers(schema).find((member) => member.name === last);
}
