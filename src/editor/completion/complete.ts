import type { Range } from "../../diagnostics/index.js";
import { compareText } from "../../values/index.js";
import type { Draft } from "../draft.js";
import { bodyMembers } from "../shapes/body.js";
import { functionMembers, variableMember } from "../shapes/declared.js";
import type { Member } from "../shapes/member.js";
import { MODES, resourceTypes } from "../shapes/provider.js";
import { contentOf, spotAt } from "../sources/outline.js";
import type { Document, Place } from "../sources/sources.js";
import { iteratorsOf } from "../sources/uses.js";
import { nextSteps } from "./references.js";
import { headerOf, type Situation, situationAt } from "./situation.js";
import { loopVariables, typedReference } from "./typed-reference.js";

export type Candidate = Member;

export interface Completion {
  readonly range: Range;
  /** In order of name. */
  readonly candidates: readonly Candidate[];
}

const TYPE_WORDS = ["any", "bool", "list", "map", "number", "object", "optional", "set", "string", "tuple"];

const CANDIDATES: Readonly<
  Record<Situation["expects"], (draft: Draft, document: Document, at: Situation) => Member[] | Promise<Member[]>>
> = { name: names, label: labels, expression: expressions, nothing: () => [] };

export async function complete(draft: Draft, { document, offset }: Place): Promise<Completion> {
  const situation = situationAt(document.file, offset);
  const expects = document.file.name.endsWith(".json") ? "nothing" : situation.expects;
  const candidates = await CANDIDATES[expects](draft, document, situation);
  return { range: situation.word, candidates: candidates.sort((a, b) => compareText(a.name, b.name)) };
}

function names({ schemas }: Draft, document: Document, { headers, word }: Situation): Member[] {
  const { configuration, content, isValues } = document;
  const members = isValues
    ? Array.from(configuration.module.variables.values(), variableMember)
    : bodyMembers(headers, configuration, schemas);
  const block = spotAt(content, word.start).blocks[headers.length - 1];
  const { attributes } = block ? contentOf(block) : content;
  const isSetElsewhere = (name: string): boolean =>
    (attributes.get(name)?.nameRange.start ?? word.start) !== word.start;
  return members.filter(({ name, readOnly }) => !readOnly && !isSetElsewhere(name));
}

function labels({ schemas }: Draft, { file, configuration }: Document, { headers, item }: Situation): Member[] {
  const { type, labels: earlier } = headerOf(file.text, item);
  const { module } = configuration;
  const mode = MODES.get(type);
  const label = (name: string): Member => ({ name, kind: "label" });
  if (earlier.length > 0) return [];
  if (mode) return resourceTypes(mode, module, schemas).map(label);
  if (type === "provider") return Array.from(module.requiredProviders.keys(), label);
  if (type === "provisioner") return [label("local-exec")];
  if (type !== "dynamic") return [];
  // Only a provider's blocks have a detail, and only those can be generated.
  const nested = bodyMembers(headers, configuration, schemas).filter(({ kind, detail }) => kind === "block" && detail);
  return nested.map((member) => ({ ...member, kind: "label" }));
}

async function expressions(draft: Draft, document: Document, { headers, item, word }: Situation): Promise<Member[]> {
  const { file, configuration, content, isValues } = document;
  const reference = (name: string): Member => ({ name, kind: "reference" });
  if (isValues) return [];
  if (headerOf(file.text, item).type === "type" && headers.at(-1)?.type === "variable")
    return TYPE_WORDS.map(reference);
  const around = { draft, configuration, headers, iterators: iteratorsOf(spotAt(content, word.start).blocks) };
  if (item.at(-1)?.kind === ".") {
    const typed = typedReference(file.text, item);
    const steps = typed ? await nextSteps(around, typed) : [];
    return steps.map(({ name, detail, description }) => ({ ...reference(name), detail, description }));
  }
  return [
    ...(await nextSteps(around, undefined)),
    ...[...new Set(loopVariables(file.text, item))].map(reference),
    ...functionMembers(draft.functions, configuration.module, draft.schemas).filter(
      ({ name }) => !name.startsWith("core::"),
    ),
  ];
}
