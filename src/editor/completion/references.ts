import type { Configuration } from "../../config/index.js";
import { isIdentifier, parseExpression } from "../../hcl/index.js";
import type { BlockSchema } from "../../schema/index.js";
import { isMapping, type Value } from "../../values/index.js";
import type { Draft } from "../draft.js";
import { probeIn } from "../probes.js";
import { declaredMember, namedValueMember } from "../shapes/declared.js";
import type { Member } from "../shapes/member.js";
import { MODES, schemaBelow, schemaMembers, schemaOf } from "../shapes/provider.js";
import { type Header, nameOf } from "../sources/symbols.js";
import type { TypedReference } from "./typed-reference.js";

/** Where an expression is being typed. */
export interface Surroundings {
  readonly draft: Draft;
  readonly configuration: Configuration;
  readonly headers: readonly Header[];
  /** Of the enclosing `dynamic` blocks. */
  readonly iterators: readonly string[];
}

const SEES_SELF = new Set(["postcondition", "provisioner", "connection"]);

/** What can follow a reference and a dot. Without a reference, what can start one. */
export async function nextSteps(around: Surroundings, typed: TypedReference | undefined): Promise<Member[]> {
  const { draft, configuration, headers } = around;
  const names = typed?.names ?? [];
  const prefix = names.map((name) => `${name}.`).join("");
  const declared = namesInScope(around).filter((name) => name.startsWith(prefix));
  if (!typed || declared.length > 0) {
    const steps = new Set(declared.map((name) => name.slice(prefix.length).split(".", 1)[0] ?? ""));
    return Array.from(steps, (name) => ({ ...declaredMember(configuration, prefix + name), name, kind: "reference" }));
  }

  const child = names[0] === "module" && names.length === 2 && configuration.children.get(names[1] ?? "");
  if (child) return Array.from(child.module.outputs.values(), (output) => namedValueMember(output));
  const schema = schemaAt(around, names);
  if (schema) return schemaMembers(schema);
  const expression = parseExpression({ name: "<reference>", text: typed.text }, []);
  const [reading] = await draft.read(configuration.directory, [probeIn(headers[0], configuration, expression)]);
  return reading ? membersOf(reading.value) : [];
}

function namesInScope({ configuration: { module }, headers, iterators }: Surroundings): string[] {
  const own = headers[0] ? nameOf(headers[0]) : "";
  const repetition = (module.resources.get(own) ?? module.calls.get(own.replace(/^module\./, "")))?.repetition?.kind;
  const under = (root: string, names: Iterable<string>): string[] => Array.from(names, (name) => `${root}.${name}`);
  return [
    ...under("var", module.variables.keys()),
    ...under("local", module.locals.keys()),
    ...under("module", module.calls.keys()),
    ...module.resources.keys(),
    ...under("path", ["module", "root", "cwd"]),
    ...under("terraform", ["workspace", "applying"]),
    ...(repetition === "count" ? ["count.index"] : []),
    ...[...iterators, ...(repetition === "for_each" ? ["each"] : [])].flatMap((root) => under(root, ["key", "value"])),
    ...(headers.some(({ type }) => SEES_SELF.has(type)) ? ["self"] : []),
  ];
}

function schemaAt({ draft, configuration, headers }: Surroundings, names: readonly string[]): BlockSchema | undefined {
  const [root = ""] = names;
  const [type = "", ...rest] = MODES.has(root) ? names : ["resource", ...names];
  const header = root === "self" ? headers[0] : { type, labels: rest.slice(0, 2) };
  if (!header || !configuration.module.resources.has(nameOf(header))) return undefined;
  let schema = schemaOf(header, configuration.module, draft.schemas);
  for (const name of rest.slice(root === "self" ? 1 : 2)) schema &&= schemaBelow(schema, name);
  return schema;
}

/** The keys of a secret are part of it. */
function membersOf(value: Value): Member[] {
  if (value.marks !== 0) return [];
  const { type } = value;
  const types = isMapping(value)
    ? Array.from(value.entries, ([name, element]) => [name, element.type] as const)
    : [...(type.kind === "object" ? type.attributes : [])];
  return types
    .filter(([name]) => isIdentifier(name))
    .map(([name, inner]) => ({ name, kind: "reference", detail: inner.kind }));
}
