import { type Diagnostics, error, type Range } from "../../diagnostics/index.js";
import {
  type Attribute,
  asPairs,
  type Block,
  type Body,
  type BodySchema,
  type Content,
  type Expression,
  type Traversal,
} from "../../hcl/index.js";
import { constantBool, constantConstraint, constantString } from "../blocks/constants.js";
import { checkName, type Decoding, named, nameLabel, repeated, singleBlock } from "../blocks/decoding.js";
import { completeOutput, decodeOutput } from "../blocks/output.js";
import {
  checkProviderName,
  decodeDependsOn,
  decodeProviderReference,
  keyedParts,
  misshapen,
} from "../blocks/references.js";
import { decodeRepetition } from "../blocks/repetition.js";
import { decodeRequiredProviders, type RequiredProvidersBlock } from "../blocks/required-providers.js";
import { completeVariable, decodeVariable } from "../blocks/variable.js";
import type {
  Declaration,
  Local,
  Output,
  ProviderReference,
  Repetition,
  StackProvider,
  StackRemoval,
  Variable,
} from "../module.js";

/** The declarations of a stack's files, in source order. */
export class StackBlocks {
  readonly requiredProviders: RequiredProvidersBlock[] = [];
  readonly providers: Omit<StackProvider, "source">[] = [];
  readonly variables: Variable[] = [];
  readonly locals: Local[] = [];
  readonly outputs: Output[] = [];
  readonly components: StackCallBlock[] = [];
  readonly stacks: StackCallBlock[] = [];
  readonly removed: (StackCallBlock & Pick<StackRemoval, "from" | "destroy">)[] = [];
}

/** A `component`, `stack` or `removed` block, before its source is loaded. */
export interface StackCallBlock extends Declaration {
  readonly source: string | undefined;
  readonly sourceRange: Range;
  readonly version: string | undefined;
  readonly repetition: Repetition | undefined;
  readonly inputs: Expression | undefined;
  readonly providers: readonly { readonly slot: ProviderReference; readonly expression: Expression }[];
  readonly dependsOn: readonly Traversal[];
}

const FILE_SCHEMA: BodySchema = {
  blocks: [
    ...["required_providers", "locals", "removed"].map((type) => ({ type })),
    ...["component", "stack", "variable", "output"].map((type) => ({ type, labels: ["name"] })),
    { type: "provider", labels: ["type", "name"] },
  ],
};
const CALL = [{ name: "source", required: true }, ...named("version", "for_each", "inputs")];
const COMPONENT_SCHEMA: BodySchema = { attributes: [...CALL, ...named("providers", "depends_on")] };
const STACK_SCHEMA: BodySchema = { attributes: [...CALL, ...named("depends_on")] };
const REMOVED_SCHEMA: BodySchema = {
  attributes: [...CALL, { name: "from", required: true }, { name: "providers" }],
  blocks: [{ type: "lifecycle" }],
};
const LIFECYCLE_SCHEMA: BodySchema = { attributes: named("destroy") };
const PROVIDER_SCHEMA: BodySchema = { attributes: named("for_each"), blocks: [{ type: "config" }] };

export function decodeStackFile(body: Body, into: StackBlocks, diagnostics: Diagnostics): void {
  const decoding = { diagnostics, override: false, stack: true };
  for (const block of body.content(FILE_SCHEMA, diagnostics).blocks) decodeBlock(block, into, decoding);
}

function decodeBlock(block: Block, into: StackBlocks, decoding: Decoding): void {
  const { diagnostics } = decoding;
  const call = (schema: BodySchema): StackCallBlock =>
    decodeCall(block, nameLabel(block, 0, diagnostics), block.body.content(schema, diagnostics), decoding);
  switch (block.type) {
    case "required_providers":
      into.requiredProviders.push(decodeRequiredProviders(block, diagnostics));
      break;
    case "provider":
      into.providers.push(decodeProvider(block, diagnostics));
      break;
    case "variable":
      into.variables.push(typed(completeVariable(decodeVariable(block, decoding)), block, diagnostics));
      break;
    case "locals":
      for (const { name, nameRange, expression, range } of block.body.justAttributes(diagnostics).values()) {
        checkName(name, nameRange, diagnostics);
        into.locals.push({ name, expression, range });
      }
      break;
    case "output":
      into.outputs.push(decodeStackOutput(block, decoding));
      break;
    case "component":
      into.components.push(call(COMPONENT_SCHEMA));
      break;
    case "stack":
      into.stacks.push(call(STACK_SCHEMA));
      break;
    case "removed":
      decodeRemoved(block, into, decoding);
      break;
  }
}

function decodeStackOutput(block: Block, decoding: Decoding): Output {
  const output = typed(completeOutput(decodeOutput(block, decoding)), block, decoding.diagnostics);
  for (const { range } of [...output.preconditions, ...output.dependsOn.slice(0, 1)]) {
    const detail = "A stack's output has neither preconditions nor depends_on. Put them in a component's module.";
    decoding.diagnostics.push(error("Not allowed in a stack", detail, range));
  }
  return output;
}

function typed<T extends Variable | Output>(declared: T, { type }: Block, diagnostics: Diagnostics): T {
  const detail = `In a stack, each ${type} has a type. Add one, such as type = string.`;
  if (!declared.constraint) diagnostics.push(error("Missing type", detail, declared.range));
  return declared;
}

function decodeProvider(block: Block, diagnostics: Diagnostics): Omit<StackProvider, "source"> {
  const [localName = ""] = block.labels;
  checkProviderName(localName, block.headerRange, diagnostics);
  const content = block.body.content(PROVIDER_SCHEMA, diagnostics);
  return {
    name: `${localName}.${nameLabel(block, 1, diagnostics)}`,
    localName,
    range: block.headerRange,
    repetition: decodeRepetition(content, undefined, diagnostics),
    body: singleBlock(content, "config", diagnostics)?.body,
  };
}

function decodeCall(block: Block, name: string, content: Content, decoding: Decoding): StackCallBlock {
  const { diagnostics } = decoding;
  const { attributes } = content;
  const source = attributes.get("source");
  return {
    name,
    range: block.headerRange,
    source: constantString(source, diagnostics),
    sourceRange: source?.expression.range ?? block.headerRange,
    version: constantConstraint(attributes.get("version"), diagnostics),
    repetition: decodeRepetition(content, undefined, diagnostics),
    inputs: attributes.get("inputs")?.expression,
    providers: decodeProviders(attributes.get("providers"), diagnostics),
    dependsOn: decodeDependsOn(attributes.get("depends_on"), decoding) ?? [],
  };
}

function decodeProviders(attribute: Attribute | undefined, diagnostics: Diagnostics): StackCallBlock["providers"] {
  const pairs = attribute ? asPairs(attribute.expression) : [];
  if (attribute && !pairs)
    misshapen(attribute.expression, '"providers" must be written out, as in { aws = provider.aws.main }.', diagnostics);
  const passed = new Map<string, StackCallBlock["providers"][number]>();
  for (const { key, value } of pairs ?? []) {
    const slot = decodeProviderReference(key, diagnostics);
    const first = slot && passed.get(slot.text)?.slot.range;
    if (first) diagnostics.push(repeated(`The entry for ${slot.text}`, first, key.range));
    else if (slot?.key) misshapen(key, "A component receives one instance, so its name takes no key.", diagnostics);
    else if (slot) passed.set(slot.text, { slot, expression: value });
  }
  return [...passed.values()];
}

function decodeRemoved(block: Block, into: StackBlocks, decoding: Decoding): void {
  const { diagnostics } = decoding;
  const content = block.body.content(REMOVED_SCHEMA, diagnostics);
  const written = content.attributes.get("from")?.expression;
  const from = written && decodeFrom(written, diagnostics);
  const last = from?.at(-1);
  if (!from || !last) return;

  const [surplus, detail] =
    last.kind === "stack"
      ? ["providers", "A stack configures its own providers."]
      : ["inputs", "A component is removed with the inputs that it was last applied with."];
  const range = content.attributes.get(surplus)?.nameRange;
  if (range) diagnostics.push(error(`Not allowed for a removed ${last.kind}`, `${detail} Remove ${surplus}.`, range));
  const lifecycle = singleBlock(content, "lifecycle", diagnostics)?.body.content(LIFECYCLE_SCHEMA, diagnostics);
  const destroy = constantBool(lifecycle?.attributes.get("destroy"), diagnostics) ?? true;
  const name = from.map((step) => `${step.kind}.${step.name}`).join(".");
  into.removed.push({ ...decodeCall(block, name, content, decoding), from, destroy });
}

function decodeFrom(expression: Expression, diagnostics: Diagnostics): StackRemoval["from"] | undefined {
  const parts = keyedParts(expression) ?? [];
  const steps: StackRemoval["from"][number][] = [];
  for (let [word, call] = parts; word && call && !word.key; [word, call] = parts.slice(2 * steps.length)) {
    if ((word.name !== "stack" && word.name !== "component") || steps.at(-1)?.kind === "component") break;
    steps.push({ kind: word.name, ...call });
  }
  if (steps.length > 0 && steps.length * 2 === parts.length) return steps;
  const detail = "Name a component or an embedded stack, as in component.app[each.key] or stack.eu.component.app.";
  return misshapen(expression, detail, diagnostics);
}
